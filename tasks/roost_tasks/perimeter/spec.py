"""A ring of posts, those who cross it, and when each is owed an aircraft."""

from collections.abc import Iterable, Iterator
from typing import Literal

from roost_mission.model import Event, Mission, Shape, Task, TaskEvent
from roost_mission.walks import Walker, walk
from roost_protocol.flight.vectors import XY, across

RUNNING = 4.0  # m/s; the pace allowed for in reaching an intruder whose own is not known
_LEAST_TIME_TO_FOLLOW = 45.0
_TIME_TO_SET_OFF = 20.0


class Perimeter(Task, frozen=True, tag="perimeter"):
    engine = "perimeter"
    keeps_time = True
    is_constant = True

    posts: tuple[XY, ...]  # in order round the ring
    shifts: Literal["longest", "shortest"] = "longest"
    watch: tuple[XY | None, ...] = ()  # what each post's camera is aimed at; empty if none is
    drop_order: tuple[int, ...] = ()  # indices of the posts to give up when aircraft are short, the first one first

    @property
    def shape(self) -> Shape:
        return Shape("posts", "Post", self.posts, self.watch)

    @property
    def takes_positions(self) -> bool:
        return True

    def walkers(self, events: Iterable[Event]) -> Iterator[Walker]:
        crossings = enumerate((event for event in events if isinstance(event, Intruder)), 1)
        return (event.walker(number) for number, event in crossings if event.task == self.id)


class Intruder(TaskEvent, frozen=True, tag="intruder"):
    track: tuple[XY, ...]
    speed: float
    live: bool = False  # the coordinator learns of it only by the `Position` events that a simulation sends

    @property
    def places(self) -> tuple[XY, ...]:
        return self.track

    @property
    def words(self) -> str:
        return f"An intruder was reported at {self.task}, moving at {self.speed:g} m/s"

    def walker(self, number: int) -> Walker:
        """Intruders are numbered through the whole mission."""
        return Walker(f"intruder{number}", "intruder", self.task, walk(self.track, self.speed, self.at), self.live)


def intruder_due(mission: Mission, task: Perimeter, intruder: Intruder) -> float:
    """When the farther of the two posts beside an intruder could have caught up, so that its gap counts from then."""
    cruise = min(vehicle.airframe.cruise(mission.wind_limit) for vehicle in mission.vehicles)
    distance = max(across(task.posts[n], intruder.track[0]) for n in neighbours(task, intruder.track[0]))
    chase = distance / max(cruise - intruder.speed, 1.0)
    return intruder.at + max(_LEAST_TIME_TO_FOLLOW, _TIME_TO_SET_OFF + chase)


def neighbours(task: Perimeter, crossing: XY) -> tuple[int, int]:
    """The two successive posts between which a point lies."""
    posts = task.posts

    def detour(n: int) -> float:
        return across(posts[n - 1], crossing) + across(crossing, posts[n]) - across(posts[n - 1], posts[n])

    second = min(range(len(posts)), key=detour)
    return (second - 1) % len(posts), second
