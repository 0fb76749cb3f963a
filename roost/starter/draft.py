"""The values that fill the templates, and the mission text that they give."""

import json
import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import Template
from typing import ClassVar, Literal

from roost_mission import kinds

SCHEMA_FILE = "roost.schema.json"
SPEED = 12  # m/s
RESERVE = 20  # per cent

_KEEP_OUT_TO_TRY = "# keep_out: [{at: {east: -120, north: -120}, radius: 20}]"


@dataclass(frozen=True)
class Draft:
    job: str
    name: str
    shape: str  # as YAML
    count: int
    origin: tuple[float, float] = (47.3977, 8.5456)
    about_origin: str = "put your own site here"
    reach: float = 400.0  # from the origin to the farthest work
    keep_out: str | None = None  # as YAML
    duration: str | None = None
    posts: int = 2
    every: str = "4 min"
    start_minutes: int = 1
    endurance: str = "5 min"
    full_charge: str = "1 min"
    setup: str = "10 s"
    about_fleet: str = "short batteries and quick chargers, so that there is much to see in little time"

    def text(self) -> str:
        blanks = vars(self) | {
            "schema": f"./{SCHEMA_FILE}",
            "name": as_text(self.name),
            "lat": f"{self.origin[0]:.6f}",
            "lon": f"{self.origin[1]:.6f}",
            "reach": 100 * math.ceil(self.reach / 100 + 1),
            "duration": f"duration: {self.duration}  # work until then, and fly home; or `forever`"
            if self.duration
            else "# duration: 1 h  # work until then, and fly home; left out: until the work is done",
            "keep_out": f"keep_out: {self.keep_out}" if self.keep_out else _KEEP_OUT_TO_TRY,
            "start": f"{self.start_minutes} min",
            "speed": SPEED,
            "reserve": RESERVE,
        }
        return _template("site").substitute(blanks, work=Template(starters()[self.job].work).substitute(blanks))


def as_text(text: str) -> str:
    """Quoted, so that YAML takes none of it for anything else."""
    escaped = (json.dumps(each, ensure_ascii=not each.isprintable())[1:-1] for each in text)
    return f'"{"".join(escaped)}"'


def _template(name: str) -> Template:
    return Template(files(__package__).joinpath("templates", f"{name}.yaml").read_text(encoding="utf-8"))


def points(*points: tuple[int, int]) -> str:
    return "[" + ", ".join(f"{{east: {east}, north: {north}}}" for east, north in points) + "]"


def circle(radius: int) -> str:
    return f"{{at: {{east: 0, north: 0}}, radius: {radius}}}"


class Starter:
    """What `roost init` writes for a kind of task that has a module `starter`."""

    sample: ClassVar[Draft]
    work: ClassVar[str]  # the end of the mission file, with blanks that a draft fills
    takes: ClassVar[Literal["outline", "area", "line", "boundary", "spots"] | None] = None  # from a map


class _Refuelling(Starter):
    sample = Draft("tanker", "First refuelling", circle(150), count=2, endurance="20 min")
    work = _template("tanker").template


@cache
def starters() -> dict[str, type[Starter]]:
    found = {kind: kinds.part(kind, "starter", Starter) for kind in kinds.packages() if kinds.has_part(kind, "starter")}
    return found | {"tanker": _Refuelling}


def starter_taking(part: str) -> str:
    return next(job for job, starter in starters().items() if starter.takes == part)
