"""A mission as the rest of roost sees it: checked, in SI units, and in metres from its origin."""

import math
from typing import Literal

from msgspec import Struct, field

from roost_protocol.config import Airframe, Extent
from roost_protocol.vectors import XY
from roost_protocol.zones import Zones


class Airspace(Struct, frozen=True):
    zones: Zones = Zones()
    floor: float = 20.0
    ceiling: float = 120.0
    separation: Extent = Extent(10.0, 5.0)


class Station(Struct, frozen=True):
    id: str
    at: XY
    pads: tuple[XY, ...]
    chargers: int
    full_charge: float
    setup: float = 0.0


class Vehicle(Struct, frozen=True):
    id: str
    station: str
    pad: int  # where it starts: an index into its station's pads
    airframe: Airframe
    charge: float = 1.0
    firmware: Literal["ardupilot"] = "ardupilot"


class BaseTask(Struct, frozen=True, kw_only=True, tag_field="kind"):
    id: str
    altitude: float
    priority: int = 0
    start: float = 0.0


class Perimeter(BaseTask, frozen=True, tag="perimeter"):
    posts: tuple[XY, ...]  # in order round the ring
    shifts: Literal["longest", "shortest"] = "longest"


Task = Perimeter


class BaseFault(Struct, frozen=True, kw_only=True, tag_field="type", omit_defaults=True):
    """`msgspec.to_builtins` gives a fault back as a mission file would state it."""

    at: float
    lasts: float | None = field(default=None, name="for")  # None: to the end

    @property
    def ends(self) -> float:
        return math.inf if self.lasts is None else self.at + self.lasts


class LinkDown(BaseFault, frozen=True, tag="link_down"):
    vehicle: str | None = None


class LinkNoise(BaseFault, frozen=True, tag="link_noise"):
    vehicle: str | None = None
    loss: float = 0.0
    delay: float = 0.0


class VehicleLost(BaseFault, frozen=True, tag="vehicle_lost"):
    vehicle: str


class Drain(BaseFault, frozen=True, tag="drain"):
    vehicle: str
    factor: float


class Wind(BaseFault, frozen=True, tag="wind"):
    speed: float
    bearing: float = field(name="from")  # degrees from north


class ChargerDown(BaseFault, frozen=True, tag="charger_down"):
    station: str


Fault = LinkDown | LinkNoise | VehicleLost | Drain | Wind | ChargerDown


class Mission(Struct, frozen=True, kw_only=True):
    name: str
    origin: tuple[float, float]  # latitude and longitude
    stations: tuple[Station, ...]
    vehicles: tuple[Vehicle, ...]
    tasks: tuple[Task, ...]
    duration: float | None = None  # None: until the tasks are done; infinity: for ever
    wind_limit: float = 2.0
    airspace: Airspace = Airspace()
    faults: tuple[Fault, ...] = ()
