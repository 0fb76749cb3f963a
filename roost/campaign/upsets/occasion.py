"""What an upset is drawn from, and how a kind of task adds its own."""

import math
from collections.abc import Callable, Iterator
from random import Random
from typing import Any, Generic, NamedTuple, TypeVar

from roost_mission.model import Mission, Task
from roost_protocol.flight.vectors import XY

Written = dict[str, Any]  # an event as a mission file has it
Spec = TypeVar("Spec", bound=Task)

LATEST = 0.5  # of the mission's length, by when an upset begins
RADIUS = 40.0


class Occasion(NamedTuple):
    mission: Mission  # with the events drawn so far
    random: Random
    begins: float
    ends: float  # by when it is undone
    is_spare: Callable[[str], bool]  # whether the rest of the fleet is enough without that vehicle

    def first(self, kind: str, **keys: object) -> Written:
        return {"at": self.begins, "type": kind, **keys}

    def last(self, kind: str, **keys: object) -> Written:
        return {"at": self.ends, "type": kind, **keys}

    def has(self, kind: Any) -> bool:
        return any(isinstance(event, kind) for event in self.mission.events)

    def beside(self, place: XY, distance: float) -> XY:
        angle = self.random.uniform(0, math.tau)
        return place[0] + distance * math.cos(angle), place[1] + distance * math.sin(angle)


Upset = Callable[[Occasion], Iterator[Written]]  # it yields nothing where it does not apply


class TaskUpsets(Generic[Spec]):
    """A kind of task may have one subclass, in its module `upsets`. Events that the mission refuses are not drawn."""

    def __init__(self, task: Spec) -> None:
        self.task = task

    def own(self) -> tuple[Upset, ...]:
        """With the events that the kind defines."""
        return ()

    def another(self, occasion: Occasion) -> Written | None:
        """The keys of a small task of this kind nearby, other than `kind`, `id`, `altitude` and `priority`."""
        return None


def point(place: XY) -> Written:
    return {"east": round(place[0], 1), "north": round(place[1], 1)}


def circle(centre: XY) -> Written:
    return {"at": point(centre), "radius": RADIUS}
