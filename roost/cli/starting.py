"""Commands that help to write a mission."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from roost_protocol.errors import InputError


def init(
    path: Annotated[Path, typer.Argument(metavar="[FILE]", help="Where to write it.")] = Path("mission.yaml"),
    template: Annotated[
        str | None,
        typer.Option(metavar="JOB", help="A kind of task, or tanker. By default, what suits the map."),
    ] = None,
    map_file: Annotated[
        Path | None, typer.Option("--map", metavar="MAPFILE", help="Build it round a shape in this file.")
    ] = None,
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="The map's feature to take.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file if it is there.")] = False,
) -> None:
    """Write a commented mission to start from."""
    from roost.starter.draft import starter_taking, starters
    from roost.starter.files import check_target, make_folder, write_mission
    from roost_mission.mistakes import unknown

    if template is not None and template not in starters():
        raise InputError(f"--template: {unknown('job', template, starters())}")
    if name is not None and map_file is None:
        raise InputError("--name picks a feature of a map file, so it needs --map")
    check_target(path, force=force)
    problems: list[str] = []
    if map_file is None:
        draft = starters()[template or starter_taking("outline")].sample
        make_folder(path)
    else:
        from roost.starter.round_map import draft_round
        from roost.starter.sizing import sized

        draft = draft_round(map_file, name, template, path)
        make_folder(path)
        typer.echo("Sizing the fleet by dry runs...", err=True)
        draft, problems = sized(draft, path)
    write_mission(path, draft.text(), force=force)
    print(f"Wrote {path}: {draft.job}, with {draft.count} aircraft of {draft.endurance} endurance.")
    _print_next_steps(path, problems)
    raise typer.Exit(1 if problems else 0)


def schema() -> None:
    """Print the JSON Schema of mission files, for editors."""
    from roost.starter.files import schema_text

    print(schema_text())


def _print_next_steps(path: Path, problems: list[str]) -> None:
    file = shlex.quote(f"./{path}" if str(path).startswith("-") else str(path))
    if problems:
        print("It is not feasible yet:", *(f"  - {problem}" for problem in problems), sep="\n")
        print(f"Give it aircraft that fly farther, more stations or a smaller shape. Then:\n  roost check {file}")
        return
    print("Next:")
    print(f"  roost check {file}  # is the fleet enough?")
    print(f"  roost run {file} --speed 5  # watch it fly, in simulation")
    print(f"  roost rehearse {file} --out out  # the same at full speed, with a report")
