"""What a run has to show. `msgspec.to_builtins` of a `Report` is report.json."""

from typing import Literal

from msgspec import Struct

from roost_mission.model import Fault
from roost_sim.world.aircraft import State

FORMAT = 1

Rule = Literal["empty", "reserve", "separation", "keep_out", "fence", "ceiling", "terrain", "pad", "pilot"]


class Breach(Struct, frozen=True):
    t: float
    rule: Rule
    vehicles: tuple[str, ...]
    detail: str


class VehicleFigures(Struct, frozen=True):
    state: State
    charge: float
    lowest_charge: float
    flights: int
    landings: int
    flight_time: float
    distance: float


class PerimeterFigures(Struct, frozen=True, tag_field="kind", tag="perimeter"):
    gap: int
    reliefs: int
    served: bool


class Report(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    mission: str
    seed: int
    verdict: Literal["pass", "fail"]
    served: bool
    ended: float
    lowest_charge: float
    closest_approach: float | None
    breaches: tuple[Breach, ...]
    excused: tuple[Breach, ...]
    faults: tuple[Fault, ...]
    vehicles: dict[str, VehicleFigures]
    tasks: dict[str, PerimeterFigures]


class VehicleProgress(Struct, frozen=True):
    state: State
    charge: float
    height: float


class Progress(Struct, frozen=True, kw_only=True):
    t: float
    gap: int
    lowest_charge: float
    closest_approach: float | None
    reliefs: int
    landings: int
    breaches: int
    vehicles: dict[str, VehicleProgress]
