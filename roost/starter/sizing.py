"""Gives a draft the fleet that its work needs."""

from dataclasses import replace
from pathlib import Path

from roost.feasibility.assessment import assess, problems
from roost.starter.draft import Draft
from roost_mission.load import parse
from roost_protocol.errors import InputError


def sized(draft: Draft, path: Path) -> tuple[Draft, list[str]]:
    """With the reasons, if no fleet serves it. `path` is where it will be written."""
    try:
        mission = parse(draft.text(), path)
    except InputError as error:
        causes = [line.removeprefix(f"{path}:").split(": ", 2)[-1] for line in str(error).splitlines()]
        raise InputError("\n".join(f"--map: {cause}" for cause in causes)) from None
    found = assess(mission)
    if found.feasible or found.needed is None:
        return draft, list(found.problems)
    larger = replace(draft, count=found.needed)
    return larger, problems(parse(larger.text(), path))
