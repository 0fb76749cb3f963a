"""What an operator can see and do. The API knows the coordinator only by this."""

from collections.abc import Awaitable, Callable, Collection
from typing import Literal, Protocol

from msgspec import Struct

from roost_coordinator.ground.storage.alarm_record import Alarm
from roost_coordinator.kernel.fleet.states import State
from roost_mission.model import Mission

Phase = Literal["waiting", "running", "done"]
Inject = Callable[[object], None]  # takes a fault as plain data, without `at`; raises InputError or RefusedError
ReadLog = Callable[[str], Awaitable[bytes]]  # takes the format; raises RefusedError


class RefusedError(Exception):
    """A command that is well formed, but cannot be carried out now. Its text is the reason."""


class UnrecordedError(Exception):
    """The journal cannot be written. Its text says whether the command was carried out all the same."""


class VehicleStatus(Struct, frozen=True):
    id: str
    lat: float | None
    lon: float | None
    alt: float | None  # above the ground
    charge: float | None
    state: Literal["silent", "unknown", "ground", "air", "pilot"]
    heard: float | None  # seconds ago
    duty: str | None  # the task that it works for, or is on its way to
    restraint: str | None  # what an operator has laid on it
    problems: tuple[str, ...]  # all that would keep it from launching
    activity: State = State.UNKNOWN  # as last heard
    waits: tuple[str, ...] = ()  # what keeps it down though nothing is wrong with it
    released: bool = False


class Notice(Struct, frozen=True):
    t: float | None  # None before the start
    text: str


class GapStatus(Struct, frozen=True):
    """Work that cannot wait, and for which no aircraft is expected in time."""

    task: str
    part: str  # a post's number, `customer`, or what names an intruder
    opens: float
    closes: float | None  # None: no aircraft is in sight
    text: str


class Movement(Struct, frozen=True):
    vehicle: str
    station: str
    pad: int  # from 1, in the station's order
    seconds: float | None  # from now; None: at any moment
    heard: bool
    reason: str = ""  # what the crew should know of it
    cleared: bool = False  # by a `ready` that can still be taken back
    activity: State = State.UNKNOWN


class Swap(Struct, frozen=True):
    vehicle: str
    station: str
    pad: int
    due_in: float | None  # seconds, below 0 once it is overdue
    late: bool
    heard: bool  # it is not while its pack is out
    charge: float | None
    problems: tuple[str, ...]  # that would keep it from launching
    turn: int = 0  # for its `ready`
    reason: str = ""
    activity: State = State.UNKNOWN


class Crew(Struct, frozen=True):
    """What the people at the pads need to know. Each aircraft is in exactly one list, and the soonest come first."""

    mission: str
    phase: Phase
    stations: tuple[str, ...]
    landing: tuple[Movement, ...]
    waiting: tuple[Swap, ...]  # for a `ready`
    launching: tuple[Movement, ...]
    parked: tuple[Movement, ...] = ()  # on the ground, with no launch ahead and nothing to do
    sky: str | None = None  # why it is closed


class Status(Struct, frozen=True):
    mission: str
    phase: Phase
    t: float | None
    epoch: int
    vehicles: tuple[VehicleStatus, ...]
    notices: tuple[Notice, ...]  # the latest
    dropped: dict[str, int]  # frames, by the reason
    gaps: tuple[GapStatus, ...] = ()  # that are foreseen
    alarms: tuple[Alarm, ...] = ()  # that hold, or are not acknowledged
    sky_clear_at: float | None = None  # while `clear_sky` is in force: when the last aircraft is down or low

    @property
    def sky_clear_in(self) -> float | None:
        return None if self.sky_clear_at is None else round(max(0.0, self.sky_clear_at - (self.t or 0.0)), 1)


class Operations(Protocol):
    @property
    def mission(self) -> Mission:
        """With every event so far."""

    def status(self) -> Status: ...

    def crew(self) -> Crew: ...

    def start(self, sender: str) -> None:
        """Does nothing if it has started. Raises RefusedError or UnrecordedError."""

    async def send(self, event: object, sender: str) -> None:
        """An event as plain data, without `at`. Raises InputError, RefusedError or UnrecordedError."""

    def acknowledge(self, alarms: Collection[int] | None, sender: str) -> tuple[int, ...]:
        """None is all. Gives those that were not acknowledged yet. Raises as `send` does."""
