"""A task restates the duties that it wants. It has no safety code: dispatch and the ledger decide what is flown."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from roost_coordinator.duty import Duty
from roost_coordinator.enquiries import Enquiries
from roost_coordinator.view import View
from roost_mission.model import Event

if TYPE_CHECKING:
    from roost_coordinator.tasks.chase import Chase

OVERLAP = 3.0  # s for which a relief and the aircraft that it relieves are both at the work
LAST_MOMENT = 12.0  # s before the end of a shift
EXTENSION = 30.0  # s more that an aircraft is then asked for, if its relief is late


class Load(Struct, frozen=True):
    """The mean numbers that a task keeps busy for as long as the mission lasts."""

    aircraft: float = 0.0
    chargers: float = 0.0


class Refusal(Struct, frozen=True):
    t: float
    event: str
    reason: str


class Desk:
    """Where tasks put their questions to the engines, and their bad news."""

    def __init__(self, enquiries: Enquiries, notify: Callable[[str], None]) -> None:
        self.turns = enquiries.serials  # for keys that no earlier flight has
        self.enquiries, self.notify = enquiries, notify
        self.shortfalls: dict[str, str] = {}  # the first of each task
        self.refusals: list[Refusal] = []

    def fall_short(self, task: str, how: str) -> None:
        if task not in self.shortfalls:
            self.shortfalls[task] = f"{task}: {how}"
            self.notify(self.shortfalls[task])

    def refuse(self, now: float, event: str, reason: str) -> None:
        self.refusals.append(Refusal(now, event, reason))
        self.notify(f"{event} refused: {reason}")


class Task(ABC):
    finished = False  # it will want nothing more, unless an event changes that
    endless = False  # it goes on, in the same way, until the mission's duration
    chases: Mapping[str, "Chase"] = MappingProxyType({})  # its live subjects, by name

    @abstractmethod
    def wanted(self, view: View) -> Sequence[Duty]:
        """Those being flown too. A flight whose duty is left out goes home, and one whose duty changes is revised."""

    def handle(self, event: Event, view: View) -> None:  # noqa: B027 - most events concern few tasks
        """Every task sees every event."""

    def progress(self) -> object:
        """What a restart could not work out from the events and the shifts, as data that MessagePack takes."""
        return None

    def resume(self, progress: Any, view: View) -> None:  # noqa: B027
        """After a restart, once it has seen the past events again."""

    @property
    def load(self) -> Load:
        return Load()
