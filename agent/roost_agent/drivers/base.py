"""What the agent's core and any driver say to each other. Heights are above the pad of the last launch."""

import math
from collections.abc import Iterable
from typing import Protocol

from msgspec import Struct
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.chemistry import CELLS, Cell
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.vectors import ZERO, Vec
from roost_protocol.flight.zones import Zones


class Idle(Struct, frozen=True):
    """Stay on the ground, disarmed."""

    refilled: float | None = None  # what the pack has been charged to, for an autopilot that only counts down


class TakeOff(Struct, frozen=True):
    height: float
    speed: float  # the greatest horizontal speed that the flight will ask for


class Aim(Struct, frozen=True, gc=False):
    heading: float | None  # radians clockwise from north; None leaves it to the autopilot
    pitch: float  # of the camera, in radians above level


class Setpoint(Struct, frozen=True, gc=False):
    lat: float
    lon: float
    height: float
    velocity: Vec  # east, north, up
    aim: Aim | None = None
    acceleration: Vec = ZERO
    photo: int | None = None  # the number of the one that is wanted; each is triggered once


class Land(Struct, frozen=True):
    """Come down here."""


Want = Idle | TakeOff | Setpoint | Land


class Pack(Struct, frozen=True, gc=False):
    cell: float  # V
    full_cell: float = math.inf  # V at rest, if its autopilot calls that full and no chemistry is stated
    counted_down: bool = False  # its percentage does not rise as it charges
    kind: Cell = CELLS[None]

    def holds(self, volts: float) -> float:
        """If a cell reads this at rest."""
        return min(1.0, self.kind.charge(volts) / self.kind.charge(self.full_cell))


class Sighting(Struct, frozen=True, gc=False):
    """Of another aircraft, by ADS-B."""

    name: str
    at: float  # by the agent's clock
    lat: float
    lon: float
    above: float  # this aircraft
    velocity: Vec
    doubt: float  # m by which `above` may be wrong


class Exposure(Struct, frozen=True, gc=False):
    """What came of a photo that was triggered."""

    number: int
    taken: bool = False
    fix: tuple[float, float] | None = None
    altitude: float = 0.0  # above sea level, if it has a fix
    heading: float | None = None  # degrees
    index: int | None = None
    file: str = ""


class Telemetry(Struct, frozen=True, gc=False):
    heard: bool = False  # the autopilot's heartbeat is fresh
    fix: tuple[float, float] | None = None  # latitude and longitude, if fresh
    height: float = 0.0
    velocity: Vec = ZERO
    charge: float | None = None
    armed: bool = False
    airborne: bool = False  # off the ground, or not yet known to be down
    steerable: bool = False  # the take-off is over, so setpoints are followed
    taken_over: bool = False  # the mode changed unasked, and has not been handed back
    problem: str | None = None  # why it cannot launch, in the autopilot's words where it gave any
    findings: tuple[str, ...] = ()  # every such reason; `problem` is the first
    firmware: str | None = None  # "ardupilot" or "px4", once it is known
    pack: Pack | None = None
    wind: tuple[float, float] = (0.0, 0.0)  # the air's velocity east and north, if the autopilot estimates it
    sightings: tuple[Sighting, ...] = ()
    altitude: float | None = None  # above sea level
    amps: float | None = None
    drawn: float | None = None  # coulombs, by the autopilot's count
    by_voltage_alone: bool = False  # it has given no percentage yet, but gives the voltage of a known pack
    exposure: Exposure | None = None  # the latest that was answered
    lands_blind: bool = False  # only the failsafe for a lost position has taken over, and no pilot has a hand in it


LatLon = tuple[float, float]


class Needs(Struct, frozen=True):
    """What a mission asks of an autopilot's settings."""

    airframe: Airframe
    floor: float = 20.0
    ceiling: float = 120.0
    return_height: float = 0.0  # above home, at least; 0 on level ground
    zones: Zones = Zones()  # as the autopilot gets them

    @property
    def has_zones(self) -> bool:
        return bool(self.zones.fence or self.zones.keep_outs)

    @property
    def highest(self) -> float:
        """That a route may be above its pad."""
        return self.ceiling + (self.return_height - self.floor + 1 if self.return_height else 0.0)


class Backstop(Struct, frozen=True):
    """What the autopilot must know to keep safe without the agent. Nothing launches until it has the zones."""

    fence: tuple[LatLon, ...] | None = None
    keep_outs: tuple[tuple[LatLon, ...], ...] = ()
    home: LatLon | None = None  # the pad that is held for it; may change in the air
    home_height: float = 0.0
    needs: Needs | None = None

    @property
    def for_preflight(self) -> object:
        return self.fence, self.keep_outs, self.needs


class DriverMemory(Struct, frozen=True):
    """What a driver needs to go on after a restart. It changes seldom, since each change is written to disk."""

    zero: float | None = None  # the autopilot's altitude of the pad, while a flight of ours lasts
    taken_over: bool = False


class Driver(Protocol):
    """A state machine with no I/O. It retries until acknowledged, but never against a take-over."""

    def receive_all(self, now: float, messages: Iterable[MAVLink_message], pause: float) -> None:
        """They may have lain unread for `pause` seconds."""

    @property
    def longest_pause(self) -> float:
        """Until the next poll, if the setpoint stays as it is."""

    def state(self, now: float) -> Telemetry: ...

    @property
    def memory(self) -> DriverMemory: ...

    def back_up(self, backstop: Backstop) -> None:
        """Called whenever it changes."""

    def hand_back(self, now: float) -> None:
        """An operator says that the pilot has let go, so it may ask for its mode again."""

    def poll(self, now: float, want: Want) -> list[MAVLink_message]:
        """Called four times a second. Each message has its source ids in its header."""

    def stream(self, now: float) -> list[MAVLink_message]:
        """Called between polls, 20 times a second or more, for a firmware that needs its setpoint moved on."""
