"""Arguments that several commands take."""

import math
import re
from pathlib import Path
from typing import Annotated, TextIO

import typer

from roost_protocol.errors import InputError

_MOST_SEEDS = 100_000


def above_zero(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("must be a number above 0")
    return value


MissionFile = Annotated[Path, typer.Argument(metavar="MISSION", help="A mission file, in YAML or JSON.")]
Seed = Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="Fixes all that is random.")]
SaveProblems = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save each problem that is posed to an engine, for `roost solve`.")
]
MapTiles = Annotated[
    str | None,
    typer.Option("--tiles", metavar="URL|FILE", help="The console's map: a URL with {z}/{x}/{y}, or an MBTiles file."),
]
TlsCert = Annotated[Path | None, typer.Option(metavar="FILE", help="Serve HTTPS with this certificate, in PEM.")]
TlsKey = Annotated[Path | None, typer.Option(metavar="FILE", help="Its key, unless that is in the same file.")]
PlainHttp = Annotated[bool, typer.Option("--plain-http", help="Allow HTTP without TLS beyond loopback.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", callback=above_zero, help="Seconds for each solution.")]
WorkLimit = Annotated[
    float | None, typer.Option(metavar="N", callback=above_zero, help="A repeatable limit; 1000 take about a second.")
]


def seed_range(text: str) -> range:
    found = re.fullmatch(r"(\d{1,9})(?:\.\.(\d{1,9}))?", text.strip())
    seeds = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
    if not 0 < len(seeds) <= _MOST_SEEDS:
        raise InputError(f"--seeds: expected a seed, or up to {_MOST_SEEDS:,} such as 1..20, found {text!r}")
    return seeds


def writable(path: Path) -> TextIO:
    try:
        return path.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
