"""What can go wrong in a simulation."""

import math

from msgspec import Struct, field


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


class LinkLimit(BaseFault, frozen=True, kw_only=True, tag="link_limit"):
    vehicle: str | None = None  # None: each has a link of its own that is this thin
    rate: float  # bytes a second, both ways together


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


class LateSwap(BaseFault, frozen=True, kw_only=True, tag="late_swap"):
    vehicle: str | None = None  # None: the next aircraft that a crew turns to
    delay: float


class CoordinatorCrash(BaseFault, frozen=True, tag="coordinator_crash"):
    pass


class DiskFull(BaseFault, frozen=True, tag="disk_full"):
    pass


class AgentCrash(BaseFault, frozen=True, tag="agent_crash"):
    vehicle: str


class Pilot(BaseFault, frozen=True, tag="pilot"):
    vehicle: str


class ClockSkew(BaseFault, frozen=True, tag="clock_skew"):
    vehicle: str
    offset: float  # seconds by which its agent's clock steps, and steps back at the end


class GpsLost(BaseFault, frozen=True, tag="gps_lost"):
    vehicle: str


class FalseFull(BaseFault, frozen=True, tag="false_full"):
    vehicle: str
    charge: float  # that its next pack truly holds


class CameraFails(BaseFault, frozen=True, tag="camera_fails"):
    vehicle: str
    loss: float = 1.0  # the share of its photos that are neither taken nor confirmed


class Traffic(BaseFault, frozen=True, kw_only=True, tag="traffic"):
    """A crewed aircraft that sends ADS-B flies straight over where a vehicle now is, and as far beyond."""

    vehicle: str
    bearing: float = field(name="from")
    speed: float
    altitude: float
    warning: float = 90.0  # s until it is there
    loss: float = 0.0  # the share of its messages that each receiver misses

    @property
    def ends(self) -> float:
        return self.at + (self.lasts or 2 * self.warning)


WorldFault = Traffic | VehicleLost | Drain | Wind | ChargerDown | LateSwap | Pilot | GpsLost | FalseFull | CameraFails
ProgramFault = CoordinatorCrash | DiskFull | AgentCrash | ClockSkew
Fault = LinkDown | LinkNoise | LinkLimit | WorldFault | ProgramFault
