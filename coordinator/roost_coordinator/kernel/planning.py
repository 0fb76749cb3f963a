"""What a kind of task plans with. A planner restates the duties that it wants, and has no safety code."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar, Protocol

from msgspec import Struct

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.engine_requests import EngineRequests
from roost_coordinator.kernel.notices import NoticeBoard, Topic
from roost_coordinator.kernel.view import View
from roost_mission.judging.judge import Standing
from roost_mission.model import Event, Patch, Refusal
from roost_mission.walks import Role
from roost_protocol.flight.vectors import XY

FRESH = 10.0  # s for which a position shows where someone is
OVERLAP = 3.0  # s for which a relief and the aircraft that it relieves are both at the work
LAST_MOMENT = 12.0  # s before the end of a shift
EXTENSION = 30.0  # s more that an aircraft is then asked for, if its relief is late


class Load(Struct, frozen=True):
    """The mean numbers that a task keeps busy for as long as the mission lasts."""

    aircraft: float = 0.0
    chargers: float = 0.0


class TaskServices:
    """Where planners put their questions to the engines, and their news."""

    def __init__(self, engines: EngineRequests, notices: NoticeBoard, chance: int = 0) -> None:
        self.chance = chance  # a seed for what must not be foreseen: a secret in flight, and the run's in simulation
        self.turns = engines.serials  # for keys that no earlier flight has
        self.engines, self.notices = engines, notices
        self.shared: dict[str, TaskPlanner] = {}  # planners that serve several tasks at once
        self.boards: dict[str, dict[str, Any]] = {}  # what the planners of a kind show each other, by kind and task
        self.shortfalls: dict[str, str] = {}  # the first of each task
        self.refusals: list[Refusal] = []

    def notify(self, task: str, news: str) -> None:
        self.notices.post(Topic.TASK_NEWS, task, news=news)

    def fall_short(self, task: str, how: str, *, uncovered: bool = False) -> None:
        """It is `uncovered` if something that needs an aircraft overhead has none."""
        if task not in self.shortfalls:
            self.shortfalls[task] = f"{task}: {how}"
            self.notices.post(Topic.UNCOVERED if uncovered else Topic.SHORTFALL, task, how=how, lapse=how)

    def refuse(self, now: float, event: str, subject: str, reason: str) -> None:
        self.refusals.append(Refusal(now, event, reason, subject))
        self.notices.post(Topic.REFUSED, subject, event=event, reason=reason)


class LiveSubject(Protocol):
    """Someone who is followed by the positions that come in."""

    role: Role
    name: str  # the part of a duty's key
    place: XY
    heard: float
    missed_at: float | None

    def is_over(self, now: float) -> bool: ...


class TaskPlanner(ABC):
    finished = False  # it will want nothing more, unless an event changes that
    endless = False  # it goes on, in the same way, until the mission's duration
    live_subjects: Mapping[str, LiveSubject] = MappingProxyType({})
    knows_its_standing: ClassVar[bool] = False  # else the console has the kind's judge go by the aircraft's reports

    @classmethod
    def for_task(cls, spec: Any, services: TaskServices, view: View, *, on_request: bool) -> "TaskPlanner | None":
        """None if one of `services.shared` has taken the task. It is `on_request` if it was sent in flight."""
        make: Any = cls
        planner: TaskPlanner = make(spec, services, view)
        return planner

    @abstractmethod
    def wanted(self, view: View) -> Sequence[Duty]:
        """Those being flown too. A flight whose duty is left out goes home, and one whose duty changes is revised."""

    def follow_site(self, view: View) -> None:  # noqa: B027
        """Once zones, stations or conditions have changed, for slow work that would hold up `wanted`."""

    def handle(self, event: Event, view: View) -> None:  # noqa: B027 - most events concern few tasks
        """Every planner sees every event."""

    def progress(self) -> object:
        """What a restart could not work out from the events and the shifts, as data that MessagePack takes."""
        return None

    def resume(self, progress: Any, view: View) -> None:  # noqa: B027
        """After a restart, once it has seen the past events again."""

    def standing(self, now: float, *, is_over: bool) -> Standing:
        return Standing()

    def ground_covered(self) -> Sequence[Patch]:
        """For the console's map, if its shape has a swath."""
        return ()

    @property
    def load(self) -> Load:
        return Load()

    @property
    def is_vetting(self) -> bool:
        """Whether it may yet refuse a task that it was given."""
        return False

    @property
    def turned_away(self) -> Sequence[str]:
        return ()
