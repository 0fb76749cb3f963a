"""Commands that fly nothing."""

import json
from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import MissionFile, Seed, above_zero

TimeLimit = Annotated[float | None, typer.Option(metavar="S", callback=above_zero, help="Seconds for each solution.")]
WorkLimit = Annotated[
    float | None, typer.Option(metavar="N", callback=above_zero, help="A repeatable limit; 1000 take about a second.")
]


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
    method: Annotated[str, typer.Option(metavar="NAME", help="Which method to use.")] = "default",
    time_limit: TimeLimit = None,
    work_limit: WorkLimit = None,
    seed: Seed = 0,
) -> None:
    """Run one planning engine, and print its solution as JSON."""
    from roost import problems

    solution = problems.solve(problem_file, method, time_limit=time_limit, work_limit=work_limit, seed=seed)
    print(json.dumps(solution))
    raise typer.Exit(0 if solution["status"] in ("optimal", "feasible") else 1)
