"""The positions that a mission's own live customers and intruders send, in a simulation or a dry run."""

from collections.abc import Iterator

from roost_mission.model import CancelTask, Mission, Position


class Feeds:
    def __init__(self, mission: Mission) -> None:
        self._walks = {(each.task, each.id): each.walk for each in mission.walkers if each.is_live and each.is_tracked}
        self._cancelled = {event.task: event.at for event in mission.events if isinstance(event, CancelTask)}
        self._second = -1

    def due(self, now: float) -> Iterator[Position]:
        """Once a second."""
        if self._walks and int(now) > self._second:
            self._second = int(now)
            for (task, subject), way in self._walks.items():
                if way.begins <= now < min(way.ends + 2, self._cancelled.get(task, way.ends + 2)):
                    yield Position(task, way.position(now), subject, at=now)
