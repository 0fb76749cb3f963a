"""What a kind of task is judged with: on the truth in a simulation, and on reports in the console and in records."""

from abc import ABC, abstractmethod
from math import inf
from typing import Generic, Literal, NamedTuple, TypeVar

from msgspec import Struct

from roost_mission.judging.sky import Sky
from roost_mission.model import AddVehicles, CancelTask, Event, Mission, Task
from roost_mission.walks import Role

Spec = TypeVar("Spec", bound=Task)

KEEPING_PACE = 1.0  # m/s; an aircraft that passes by covers a post or a customer, but relieves nobody


class Cover(NamedTuple):
    """What is owed an aircraft: a post or a person all the time, a `revisit` now and then, and a `call` soon."""

    role: Literal["post", "revisit", "call", "readiness"] | Role
    name: str
    part: str  # of the keys of the duties that cover it
    is_held: bool
    is_gap: bool  # it is not held, and is owed that by now
    is_live: bool = False  # the coordinator knows it only by positions
    silence: float = 0.0  # since the last of those, once that is too long


class Standing(NamedTuple):
    """Of a task at one moment."""

    done: tuple[int, ...] = ()  # the points of its shape that are held or ticked off
    share: float = 0.0  # of its work that is done
    covers: tuple[Cover, ...] = ()
    is_behind: bool = False
    is_known: bool = True
    worst: float | None = None  # s: the longest revisit or response so far
    off_until: str | None = None  # while it is off duty: when it is next on, by the local clock; empty if never

    @property
    def is_served(self) -> bool:
        return not (self.is_behind or any(cover.is_gap for cover in self.covers))


class Measure(NamedTuple):
    name: Literal["revisit", "arrival", "gap"]
    seconds: float | None  # the worst; None if it never came up


class Figures(Struct, frozen=True, kw_only=True, tag_field="kind"):
    """A task's entry in report.json. Each kind has a subclass, tagged with its name."""

    served: bool

    @property
    def work_done(self) -> float:
        """It rises for as long as work that can wait gets on."""
        return 0.0

    @property
    def stopped_at(self) -> float | None:
        """The share that was done, if it was cancelled before it all was."""
        return None

    @property
    def measured(self) -> "Measure | None":
        """The one figure by which it is held to what was asked, if it has such."""
        return None

    def summary(self) -> str:
        raise NotImplementedError


class Judge(ABC, Generic[Spec]):
    """It knows nothing of the task's planner."""

    gap = 0  # s, in all
    reliefs = 0

    def __init__(self, mission: Mission, task: Spec) -> None:
        self.mission, self.task = mission, task
        self.cancelled = inf
        self.until = inf if mission.duration is None else mission.duration  # after this nothing is owed
        self._able = {vehicle.id for vehicle in mission.vehicles if vehicle.meets(task.needs)}

    def hear(self, event: Event) -> None:
        """Of every event, in order, and perhaps before its time."""
        if isinstance(event, CancelTask) and event.task == self.task.id:
            self.cancelled, self.until = min(self.cancelled, event.at), min(self.until, event.at)
        elif isinstance(event, AddVehicles):
            self._able |= {vehicle.id for vehicle in event.vehicles if vehicle.meets(self.task.needs)}

    def watch(self, second: int, sky: Sky) -> None:
        """Only aircraft that carry what the task needs count for it."""
        self.sample(second, sky.with_only(self._able) if self.task.needs else sky)

    @abstractmethod
    def sample(self, second: int, sky: Sky) -> None: ...

    @abstractmethod
    def standing(self) -> Standing:
        """At the latest sample."""

    @abstractmethod
    def figures(self, now: float) -> Figures:
        """If the run ends now."""

    @property
    def unexcused_gap(self) -> int:
        return self.gap

    @property
    def owed_until(self) -> float:
        return self.until


def cancelled_at(mission: Mission, task: Task) -> float:
    return min((e.at for e in mission.events if isinstance(e, CancelTask) and e.task == task.id), default=inf)
