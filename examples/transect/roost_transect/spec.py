"""A survey line, as every other part sees it."""

from math import ceil

from roost_mission.model import Shape, Task
from roost_mission.walks import walk
from roost_protocol.flight.vectors import XY

SPACING = 20.0  # m between checkpoints, at most
REACH = 15.0  # m from a checkpoint, within which an aircraft has passed it


class Transect(Task, frozen=True, tag="transect"):
    line: tuple[XY, ...]

    @property
    def shape(self) -> Shape:
        return Shape("track", "Survey line", self.line)

    def checkpoints(self) -> list[XY]:
        along = walk(self.line, speed=1.0, start=0.0)
        steps = max(1, ceil(along.ends / SPACING))
        return [along.position(along.ends * n / steps) for n in range(steps + 1)]
