"""A fit as an airframe file, and in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from roost.learning.airframe import Fit, Trial
from roost.learning.flights import Flight
from roost_mission.times import lasting
from roost_protocol.flight.power import STATED_CLIMB, STATED_SINK

HEADING = "# An airframe from `roost learn`."


def as_file(found: Fit, summary: Sequence[str]) -> str:
    lines = [HEADING, *(f"# {line}" for line in summary), f"endurance: {found.endurance:.0f} s"]
    if found.longest:
        lines.append(f"longest: {found.longest:.0f} s")
    if power := found.power:
        lines += [
            "power:",
            f"  climb: {1 + power.climb * STATED_CLIMB:.3f}",
            f"  sink: {1 + power.sink * STATED_SINK:.3f}",
        ]
        lines += ["  cruise:"] * bool(power.level)
        lines += (f"    - {{speed: {speed:g}, power: {load:.3f}}}" for speed, load in power.level)
    if found.gauge:
        lines += ["gauge:", *(f"  - {{reads: {reads:.0%}, holds: {holds:.1%}}}" for reads, holds in found.gauge[::-1])]
    return "\n".join(lines) + "\n"


def told(flights: Sequence[Flight], found: Fit, trial: Trial | None) -> Iterator[str]:
    yield f"Flights: {len(flights)}, of {lasting(sum(len(flight.reading) for flight in flights))} in all."
    kind = "goes by voltage" if found.gauge else "counts the charge"
    hover = lasting(found.between(1.0, found.lowest))
    yield f"The gauge {kind}. A weak pack hovers for {hover} down to {found.lowest:.0%}, the lowest that was seen."
    if found.longest:
        yield f"No pack is counted on for more than {lasting(found.longest)}, whatever it reads."
    if power := found.power:
        cruise = "".join(f"{speed:g} m/s takes {load:.2f}, " for speed, load in power.level[-1:])
        climb, sink = 1 + power.climb * STATED_CLIMB, 1 + power.sink * STATED_SINK
        yield f"Against a hover, {cruise}a climb takes {climb:.2f} and a descent {sink:.2f}."
    else:
        yield "The power was not fitted, since the logs have no current."
    if trial is None or not trial.lengths.size:
        yield "No flight could be left out, so the error is unknown. Give more logs."
        return
    lengths, usual = trial.lengths, np.median(trial.lengths)
    error = np.median(abs(lengths / usual - 1))
    yield f"Flights that were left out lasted {usual:.0%} of what the fit allows, with a median error of {error:.1%}."
    yield f"{(lengths < 1).sum()} of {len(lengths)} fell short of it, and the worst lasted {lengths.min():.0%}."
    if trial.power_error is not None and trial.flat_error is not None:
        yield f"Their power was off by {trial.power_error:.1%}, and by {trial.flat_error:.1%} with no model."
