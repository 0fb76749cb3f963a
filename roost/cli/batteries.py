"""Commands that read flight logs."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import writable
from roost.common.replacing import check_replaceable
from roost_protocol.errors import InputError

OneVehicle = Annotated[
    str | None, typer.Option(metavar="ID", help="One aircraft of several: its MAVLink id, or its id in a journal.")
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Where to draw it, as SVG.")]

_USUAL_SPEED = 10.0  # m/s, for a file that states one power for the cruise


def learn(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="A .tlog, .bin or .ulg; or a run's folder.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The airframe file to write.")],
    plot: Plot = None,
    vehicle: OneVehicle = None,
) -> None:
    """Fit an airframe's power and gauge to flight logs. The plot goes beside the file."""
    from roost.learning import wording
    from roost.learning.airframe import fit, tried
    from roost.learning.flights import LEAST_FALL, SHORTEST, flights_in
    from roost.plots.batteries import fit_plot

    check_replaceable(out, wording.HEADING, "an airframe from `roost learn`")
    check_replaceable(plot := plot or out.parent / f"{out.stem}.svg", "<svg", "a plot")
    if plot == out:
        raise InputError(f"{out}: the plot goes there; give --out a name such as airframe.yaml")
    flights = []
    for log in dict.fromkeys(logs):
        flights += (found := flights_in(log, vehicle))
        if not found:
            cause = f"{log}: it has no flight of {SHORTEST} s or more in which the gauge fell by {LEAST_FALL:.0%}"
            if len(logs) == 1:
                raise InputError(cause)
            print(f"{cause}, so it is left out", file=sys.stderr)
    if not flights:
        raise InputError("there is no flight to learn from")
    airframe = fit(flights)
    summary = list(wording.told(flights, airframe, tried(flights)))
    for path, text in ((plot, fit_plot(flights, airframe)), (out, wording.as_file(airframe, summary))):
        with writable(path) as file:
            file.write(text)
    print(*summary, f"Wrote {out}, and its plot {plot}. Give a fleet `airframe: {out.name}`.", sep="\n")


def battery(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A .tlog, .bin or .ulg.")],
    airframe: Annotated[Path | None, typer.Option(metavar="FILE", help="From `roost learn`.")] = None,
    endurance: Annotated[str | None, typer.Option(metavar="T", help="From full to empty, such as `25 min`.")] = None,
    reserve: Annotated[str, typer.Option(metavar="SHARE", help="Left at landing, at least.")] = "20%",
    way_home: Annotated[str, typer.Option(metavar="T", help="How long the flight home takes.")] = "60 s",
    cells: Annotated[str | None, typer.Option(metavar="N", help="In series; with it, the voltage counts.")] = None,
    chemistry: Annotated[str | None, typer.Option(metavar="NAME", help="LiPo, LiHV, Li-ion or LiFePO4.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print t,charge,left, and plot only with --plot.")] = False,
    plot: Plot = None,
    vehicle: OneVehicle = None,
) -> None:
    """Play a log through the agent's estimator, and say when it would have turned home."""
    from roost.flight_logs.beliefs import beliefs, told
    from roost.flight_logs.playback import played
    from roost_mission.schema.airframes import stated_in_options

    options = {"endurance": endurance, "cells": cells, "chemistry": chemistry, "reserve": reserve, "way-home": way_home}
    stated = stated_in_options(options, airframe)
    flown = stated.flown(_USUAL_SPEED, stated.reserve)
    if plot := plot or (None if as_csv else Path(f"{log.stem}.svg")):
        check_replaceable(plot, "<svg", "a plot")
    found = list(beliefs(played(log, flown, vehicle), flown, stated.way_home))
    if plot:
        from roost.plots.batteries import beliefs_plot

        with writable(plot) as drawing:
            drawing.write(beliefs_plot(log.name, found, flown.reserve, stated.way_home))
    if as_csv:
        rows = (f"{b.t:.1f},," if b.left is None else f"{b.t:.1f},{b.charge:.4f},{b.left:.1f}" for b in found)
        print("t,charge,left", *rows, sep="\n")
    else:
        print(*told(found, stated.way_home), f"The plot is {plot}.", sep="\n")
