"""The positions that a mission's own live customers and intruders send, in a simulation or a dry run."""

from collections.abc import Iterator

from roost_mission.model import CancelTask, Escort, Intruder, Mission, Position
from roost_mission.walks import walk


class Feeds:
    def __init__(self, mission: Mission) -> None:
        crossings = [event for event in mission.events if isinstance(event, Intruder)]
        self._walks = {
            (event.task, f"intruder{n}"): walk(event.track, event.speed, event.at)
            for n, event in enumerate(crossings, 1)
            if event.live
        }
        for task in mission.all_tasks:
            if isinstance(task, Escort) and task.live and task.is_tracked:
                self._walks[task.id, task.id] = walk(task.track, task.speed, task.start)
        self._cancelled = {event.task: event.at for event in mission.events if isinstance(event, CancelTask)}
        self._second = -1

    def due(self, now: float) -> Iterator[Position]:
        """Once a second."""
        if self._walks and int(now) > self._second:
            self._second = int(now)
            for (task, subject), way in self._walks.items():
                if way.begins <= now < min(way.ends + 2, self._cancelled.get(task, way.ends + 2)):
                    yield Position(task, way.position(now), subject, at=now)
