"""What is asked, and what is answered."""

from typing import Annotated

import numpy as np
from msgspec import Meta, Struct
from numpy.typing import NDArray

from roost_engines.base import TOLERANCE, Point, Positive, require_size

MOST_ON_A_SIDE = 2_000
MOST_CELLS = 1_000_000
MOST_MISSED = 300_000
FARTHEST = 1e7  # beyond it, rounding would eat the tolerance

Length = Annotated[float, Meta(ge=TOLERANCE, le=FARTHEST)]


class Problem(Struct, frozen=True, forbid_unknown_fields=True):
    grid: list[str]
    cell: Length
    swath: Length
    base: Point
    range: Positive

    def __post_init__(self) -> None:
        if not self.grid or not self.grid[0]:
            raise ValueError("`grid` must have at least one cell")
        rows, columns = len(self.grid), len(self.grid[0])
        require_size("search", "rows", rows, MOST_ON_A_SIDE)
        require_size("search", "columns", columns, MOST_ON_A_SIDE)
        require_size("search", "cells", rows * columns, MOST_CELLS)
        for number, row in enumerate(self.grid):
            if len(row) != columns:
                raise ValueError(f"row {number} of `grid` has {len(row)} cells, but row 0 has {columns}")
            if strays := row.strip("01"):
                raise ValueError(f"row {number} of `grid` has {strays[0]!r}; expected 0 (missed) or 1 (seen)")
        require_size("search", "missed cells", sum(row.count("0") for row in self.grid), MOST_MISSED)
        if max(rows * self.cell, columns * self.cell, *map(abs, self.base)) > FARTHEST:
            raise ValueError(f"the grid and `base` must lie within {FARTHEST:,.0f} of the origin on each axis")

    def missed(self) -> NDArray[np.bool_]:
        """By row and column."""
        characters = np.frombuffer("".join(self.grid).encode(), np.uint8)
        missed: NDArray[np.bool_] = characters.reshape(len(self.grid), -1) == ord("0")
        return missed


class Answer(Struct, frozen=True):
    routes: list[list[Point]]
