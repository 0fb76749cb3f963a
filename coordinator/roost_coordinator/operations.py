"""What an operator can see and do. The API knows the coordinator only by this."""

from collections.abc import Callable
from typing import Literal, Protocol

from msgspec import Struct

from roost_mission.model import Mission

Phase = Literal["waiting", "running", "done"]
Inject = Callable[[object], None]  # takes a fault as plain data, without `at`; raises InputError or RefusedError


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


class Notice(Struct, frozen=True):
    t: float | None  # None before the start
    text: str


class Status(Struct, frozen=True):
    mission: str
    phase: Phase
    t: float | None
    epoch: int
    vehicles: tuple[VehicleStatus, ...]
    notices: tuple[Notice, ...]  # the latest
    dropped: dict[str, int]  # frames, by the reason


class Operations(Protocol):
    @property
    def mission(self) -> Mission:
        """With every event so far."""

    def status(self) -> Status: ...

    def start(self) -> None:
        """Does nothing if it has started. Raises RefusedError or UnrecordedError."""

    async def send(self, event: object) -> None:
        """An event as plain data, without `at`. Raises InputError, RefusedError or UnrecordedError."""
