"""A line that is to be seen again and again."""

from functools import lru_cache

from roost_mission.model import Shape, Task
from roost_protocol.flight.vectors import XY, across

_DETAIL = 1.0  # m; smaller wiggles of a line are left out
_WIDEST_SPACING = 10.0


class Patrol(Task, frozen=True, tag="patrol"):
    keeps_time = True
    is_constant = True

    line: tuple[XY, ...]
    every: float
    reach: float = 20.0  # from which an aircraft sees a point
    unpredictable: bool = False
    photo_every: float | None = None

    @property
    def takes_photos(self) -> bool:
        return self.photo_every is not None

    @property
    def shape(self) -> Shape:
        return Shape("line", "Patrol", self.line)

    @property
    def allowed(self) -> float:
        return self.every

    @property
    def is_loop(self) -> bool:
        return len(self.line) > 2 and across(self.line[0], self.line[-1]) <= self.reach

    @property
    def checkpoints(self) -> tuple[XY, ...]:
        """They stand for the whole line. Both of its ends are among them."""
        return _checkpoints(self.line, min(_WIDEST_SPACING, self.reach / 2))


@lru_cache(maxsize=64)
def _checkpoints(line: tuple[XY, ...], spacing: float) -> tuple[XY, ...]:
    import shapely

    return tuple(shapely.LineString(line).simplify(_DETAIL).segmentize(spacing).coords)
