"""The ground of a site that is not flat.

Routes and reports give heights above this ground, so layers, hand-overs and the ceiling mean the same on a hill as on
a plain. Only the agent's setpoints, and the simulated world, are in heights above the origin.
"""

from msgspec import Struct

from roost_protocol.vectors import XY

HEIGHT_STEP = 0.1  # m
MOST_POSTS = 40_000  # in the whole grid
CLIMB_COST = 0.15  # s of flight that it costs to follow the ground up by a metre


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
