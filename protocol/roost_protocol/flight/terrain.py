"""The ground of a site that is not flat.

Routes and reports give heights above this ground, so layers, hand-overs and the ceiling mean the same on a hill as on
a plain. Only the agent's setpoints, and the simulated world, are in heights above the origin.
"""

import math

from msgspec import Struct

from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, Vec

HEIGHT_STEP = 0.1  # m
MOST_POSTS = 40_000  # in the whole grid


class Terrain(Struct, frozen=True):
    """Heights above the ground at the origin, at the posts of a square grid. Between posts they are bilinear, and
    beyond the grid they stay as at its edge."""

    corner: XY  # the south-west post
    spacing: float
    columns: int
    heights: bytes  # little-endian int16, in `HEIGHT_STEP`s; row after row, from the south
    elevation: float = 0.0  # of the ground at the origin, above sea level
    roughness: float = 0.0  # by which the file's own heights may differ from the grid's

    @property
    def rows(self) -> int:
        return len(self.heights) // 2 // self.columns

    @property
    def far_corner(self) -> XY:
        return self.corner[0] + (self.columns - 1) * self.spacing, self.corner[1] + (self.rows - 1) * self.spacing


class Ground:
    """Level with the origin. `Hills` answers the same questions for a `Terrain`."""

    is_flat = True
    steepest = highest = roughness = 0.0

    def margin(self, tube: Extent) -> float:
        """By how much the true height above the ground may differ from a route's."""
        return tube.vertical + tube.horizontal * self.steepest + self.roughness

    def height(self, east: float, north: float) -> float:
        return 0.0

    def lifted(self, point: Vec) -> Vec:
        """With its height above the origin."""
        return point

    def draped(self, route: Route) -> Route:
        """With heights above the origin."""
        return route

    def rises(self, start: XY | Vec, end: XY | Vec) -> list[float]:
        """Of the ground, over each of some equal parts of a line."""
        return [0.0]

    def slopes(self, route: Route, reach: float) -> list[float]:
        """For each leg, the greatest within reach of it."""
        return [0.0] * len(route.legs)

    def rise(self, route: Route, since: float = -math.inf, until: float = math.inf) -> float:
        """The metres that it climbs to follow the ground."""
        return 0.0

    def too_steep_at(self, route: Route) -> float:
        """The first time at which the route's pace needs a faster climb or descent than there is."""
        return math.inf


FLAT = Ground()
