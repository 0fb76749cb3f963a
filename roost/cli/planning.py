"""Commands that fly nothing."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from roost.cli.options import MissionFile, Seed, TimeLimit, WorkLimit, writable
from roost.common.replacing import check_replaceable
from roost_protocol.errors import InputError

if TYPE_CHECKING:
    from roost_mission.model import Mission


class BarePlot(TyperCommand):
    """Lets `--plot` go without a value, which Typer's options cannot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        def is_bare(word: str, following: str) -> bool:
            return word == "--plot" and (following[:1] == "-" or following.endswith((".yaml", ".yml", ".json")))

        words = ["--plot=" if is_bare(*pair) else pair[0] for pair in zip(args, [*args[1:], "-"], strict=False)]
        return super().parse_args(ctx, words)


def check(
    mission_file: MissionFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    plot: Annotated[
        str | None, typer.Option(metavar="[FILE.svg]", help="Draw the site; by default under the mission file's name.")
    ] = None,
) -> None:
    """Validate a mission, and say whether its fleet is enough."""
    import msgspec

    from roost.cli.waiting import showing_progress
    from roost.feasibility.assessment import assess
    from roost.feasibility.supplies import CHARGERS, HANDS, PACKS
    from roost_mission.load import load

    drawing = None if plot is None else _svg(Path(plot or f"{mission_file.stem}.svg"))
    with showing_progress():
        mission = load(mission_file)
        found = assess(mission)
    if drawing:
        _draw_site(drawing, mission, list(found.problems))
    if as_json:
        print(json.dumps(msgspec.to_builtins(found)))
    else:
        print(f"{mission.name}: {'feasible' if found.feasible else 'not feasible'}")
        for what, has, needs in (
            ("vehicles", len(mission.vehicles), found.needed),
            ("pads", sum(len(station.pads) for station in mission.stations), found.needed),
            ("packs", PACKS.count(mission), found.packs_needed),
            ("chargers", CHARGERS.count(mission), found.chargers_needed),
            ("hands", "any" if HANDS.is_unlimited(mission) else HANDS.count(mission), found.hands_needed),
        ):
            if has:
                print(f"  {what:<9}{has:>4}" + (f"  ({needs} needed)" if needs else ""))
        for zone in found.zones:
            print(f"  zone: {zone}")
        for problem in found.problems:
            print(f"  - {problem}")
        for caution in found.cautions:
            print(f"  caution: {caution}")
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
    from roost.plots.solutions import draw
    from roost.solving import problems

    plot = plot and _svg(plot)
    solution = problems.solve(problem_file, method, time_limit=time_limit, work_limit=work_limit, seed=seed)
    print(json.dumps(solution))
    if "failed" in solution:
        typer.echo(f"{method} failed: {solution['failed']}", err=True)
    if plot:
        with writable(plot) as file:
            file.write(draw(problems.read(problem_file), solution))
    raise typer.Exit(0 if solution["status"] in ("optimal", "feasible") else 1)


def _draw_site(path: Path, mission: "Mission", problems: list[str]) -> None:
    from roost.plots.site import site_plan

    with writable(path) as file:
        file.write(site_plan(mission, problems))
    typer.echo(f"The site is drawn in {path}", err=True)


def _svg(path: Path) -> Path:
    if path.suffix.lower() != ".svg":
        raise InputError(f"--plot: expected the name of an .svg file, found {str(path)!r}")
    check_replaceable(path, "<svg", "a plot")
    return path
