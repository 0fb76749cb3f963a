"""Which tasks take photos. A kind that can has a `takes_photos` on its spec."""

from typing import Protocol, runtime_checkable

from roost_mission.model import Mission


@runtime_checkable
class Photographic(Protocol):
    @property
    def takes_photos(self) -> bool: ...


def tasks_with_photos(mission: Mission) -> list[str]:
    return [task.id for task in mission.all_tasks if isinstance(task, Photographic) and task.takes_photos]
