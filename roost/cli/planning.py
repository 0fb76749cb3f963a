"""Commands that fly nothing."""

import json
from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import MissionFile, Seed, TimeLimit, WorkLimit, writable
from roost_protocol.errors import InputError


def check(
    mission_file: MissionFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Validate a mission, and say whether its fleet is enough."""
    import msgspec

    from roost_coordinator.feasibility import assess
    from roost_mission.load import load

    mission = load(mission_file)
    found = assess(mission)
    if as_json:
        print(json.dumps(msgspec.to_builtins(found)))
    else:
        print(f"{mission.name}: {'feasible' if found.feasible else 'not feasible'}")
        for what, has, needs in (
            ("vehicles", len(mission.vehicles), found.needed),
            ("pads", sum(len(station.pads) for station in mission.stations), found.needed),
            ("chargers", sum(station.chargers for station in mission.stations), found.chargers_needed),
        ):
            print(f"  {what:<9}{has:>4}" + (f"  ({needs} needed)" if needs else ""))
        for problem in found.problems:
            print(f"  - {problem}")
    raise typer.Exit(0 if found.feasible else 1)


def solve(
    problem_file: Annotated[Path, typer.Argument(metavar="PROBLEM", help="A problem, in JSON.")],
    method: Annotated[str, typer.Option(metavar="NAME", help="A name, or module:function.")] = "default",
    time_limit: TimeLimit = None,
    work_limit: WorkLimit = None,
    seed: Seed = 0,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.svg", help="Draw the routes or the queue.")] = None,
) -> None:
    """Run one planning engine, and print its solution as JSON."""
    from roost import problems
    from roost.plots.solutions import draw

    if plot and plot.suffix.lower() != ".svg":
        raise InputError(f"--plot: expected the name of an .svg file, found {str(plot)!r}")
    solution = problems.solve(problem_file, method, time_limit=time_limit, work_limit=work_limit, seed=seed)
    print(json.dumps(solution))
    if "failed" in solution:
        typer.echo(f"{method} failed: {solution['failed']}", err=True)
    if plot:
        with writable(plot) as file:
            file.write(draw(problems.read(problem_file), solution))
    raise typer.Exit(0 if solution["status"] in ("optimal", "feasible") else 1)
