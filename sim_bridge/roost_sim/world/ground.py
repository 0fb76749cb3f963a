"""The true ground of a site that is not flat. It shares no arithmetic with the planner's or the agent's."""

from functools import lru_cache
from math import ceil, hypot
from operator import sub
from struct import iter_unpack

from roost_protocol.flight.terrain import HEIGHT_STEP, Terrain
from roost_protocol.flight.vectors import XY, Vec, across

FLAT_ABOVE_SEA = 412.0

_FEELER = 0.25  # m between the points of a line that are tried for contact


class Ground:
    def __init__(self, terrain: Terrain) -> None:
        self.elevation = terrain.elevation
        self._west, self._south = terrain.corner
        self._spacing, self._columns, self._rows = terrain.spacing, terrain.columns, terrain.rows
        posts = self._posts = [float(steps * HEIGHT_STEP) for (steps,) in iter_unpack("<h", terrain.heights)]
        self.highest = max(posts)
        rows = [posts[first : first + self._columns] for first in range(0, len(posts), self._columns)]
        eastward = max(max(map(abs, map(sub, row, row[1:]))) for row in rows)
        northward = max(map(abs, map(sub, posts, posts[self._columns :])))
        self._steepest = hypot(eastward, northward) / self._spacing

    def level(self, east: float, north: float) -> float:
        columns, posts = self._columns, self._posts
        x, y = (east - self._west) / self._spacing, (north - self._south) / self._spacing
        if 0 <= x < columns - 1 and 0 <= y < self._rows - 1:
            column, row = int(x), int(y)
        else:
            x, y = min(max(x, 0), columns - 1), min(max(y, 0), self._rows - 1)
            column, row = min(int(x), columns - 2), min(int(y), self._rows - 2)
        n, share = row * columns + column, x - column
        south = posts[n] + (posts[n + 1] - posts[n]) * share
        north = posts[n + columns] + (posts[n + columns + 1] - posts[n + columns]) * share
        return south + (north - south) * (y - row)

    def contact(self, start: Vec, end: Vec, clearance: float) -> Vec | None:
        """Where a straight move first meets the ground, given that it ends `clearance` above it."""
        (x, y, z), dx, dy, dz = start, end[0] - start[0], end[1] - start[1], end[2] - start[2]
        length = hypot(dx, dy)
        if clearance > self._steepest * length + abs(dz):
            return None
        count = max(1, ceil(length / _FEELER))
        for n in range(1, count):
            east, north = x + dx * n / count, y + dy * n / count
            if z + dz * n / count <= (level := self.level(east, north)):
                return east, north, level
        return None if clearance > 0 else (end[0], end[1], self.level(end[0], end[1]))

    def crest(self, start: XY | Vec, end: XY) -> float:
        """The highest level on a straight line."""
        count = max(1, ceil(2 * across(start, end) / self._spacing))
        dx, dy = (end[0] - start[0]) / count, (end[1] - start[1]) / count
        return max(self.level(start[0] + dx * n, start[1] + dy * n) for n in range(count + 1))


@lru_cache(maxsize=2)
def true_ground(terrain: Terrain | None) -> Ground | None:
    return None if terrain is None else Ground(terrain)


def origin_above_sea(ground: Ground | None) -> float:
    return FLAT_ABOVE_SEA if ground is None else ground.elevation
