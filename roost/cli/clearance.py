"""Stops a command from flying a mission that its fleet cannot serve."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from roost_mission.model import Mission


def require_feasible(mission: "Mission", path: Path) -> None:
    from roost.feasibility.assessment import problems

    if found := problems(mission):
        for problem in found:
            typer.echo(f"{path}: not feasible: {problem}", err=True)
        typer.echo("`roost check` says what is lacking; `--best-effort` flies it anyway.", err=True)
        raise typer.Exit(1)
