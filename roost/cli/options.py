"""Arguments that several commands take."""

import math
from pathlib import Path
from typing import Annotated

import typer


def above_zero(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("must be a number above 0")
    return value


MissionFile = Annotated[Path, typer.Argument(metavar="MISSION", help="A mission file, in YAML or JSON.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="Fixes all that is random.")]
