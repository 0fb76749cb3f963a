"""A customer, and a change of their way."""

from collections.abc import Iterable, Iterator

from roost_mission.model import Event, Shape, Task, TaskEvent
from roost_mission.walks import Walker, walk
from roost_protocol.flight.vectors import XY


class Escort(Task, frozen=True, tag="escort"):
    engine = "escort"
    keeps_time = True

    track: tuple[XY, ...]  # the customer sets off from its first point at `start`
    speed: float
    live: bool = False  # the coordinator goes by `Position` events, and knows only the track's first point

    @property
    def variant(self) -> str:
        return "live escort" if self.live else "escort"

    @property
    def shape(self) -> Shape:
        return Shape("track", "Customer's way", self.track)

    @property
    def is_endless(self) -> bool:
        return not self.customer(()).is_tracked

    @property
    def takes_positions(self) -> bool:
        return self.live

    def customer(self, events: Iterable[Event]) -> Walker:
        way = walk(self.track, self.speed, self.start)
        for event in events:
            if isinstance(event, Reroute) and event.task == self.id:
                way = way.rerouted(event.at, event.track, event.speed)
        return Walker(self.id, "customer", self.id, way, self.live)

    def walkers(self, events: Iterable[Event]) -> Iterator[Walker]:
        yield self.customer(events)


class Reroute(TaskEvent, frozen=True, tag="reroute"):
    track: tuple[XY, ...]
    speed: float | None = None  # None: as before

    @property
    def places(self) -> tuple[XY, ...]:
        return self.track

    @property
    def words(self) -> str:
        return f"The customer {self.task} took a new way"
