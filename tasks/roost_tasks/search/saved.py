"""A search's progress as the journal keeps it, for a restart and for the exports."""

import zlib

import numpy as np
import shapely
from msgspec import Struct

from roost_tasks.search.grid import Grid, Mask, outline


class SavedCells(Struct, frozen=True):
    grid: list[float]  # its layout
    seen: bytes
    passes: tuple[bytes, ...] = ()  # for each `search_again`, the cells that had been seen and were forgotten

    def __post_init__(self) -> None:
        try:
            bits = min(8 * len(zlib.decompress(packed)) for packed in (self.seen, *self.passes))
            is_whole = len(self.grid) == 7 and bits >= self.grid[5] * self.grid[6]
        except zlib.error:
            is_whole = False
        if not is_whole:
            raise ValueError("a search's cells do not fit its grid")

    def each_pass(self) -> list["SavedCells"]:
        return [SavedCells(self.grid, packed) for packed in self.passes]

    def on(self, grid: Grid) -> Mask:
        """The area or the swath may have been changed meanwhile, and with them the grid."""
        return self.cells() if self.grid == grid.layout else grid.cells_in(self.ground())

    def cells(self) -> Mask:
        rows, columns = map(int, self.grid[5:])
        bits = np.unpackbits(np.frombuffer(zlib.decompress(self.seen), np.uint8), count=rows * columns)
        return bits.reshape(rows, columns).astype(bool)

    def ground(self) -> shapely.Geometry:
        """On the site."""
        corner, along, cell = complex(*self.grid[:2]), complex(*self.grid[2:4]), self.grid[4]
        turn = np.array([[along.real, along.imag], [-along.imag, along.real]])
        squares = shapely.simplify(outline(self.cells()), 0.0)
        return shapely.transform(squares, lambda points: (points * cell + (corner.real, corner.imag)) @ turn)


class Saved(SavedCells, frozen=True):
    """Requests are numbered in the order of the search's steering events."""

    finished: bool = False
    heeded: int = 0  # requests
    looks: tuple[int, ...] = ()  # those still owed
    firsts: tuple[int, ...] = ()


def pack(grid: Grid, seen: Mask, passes: tuple[bytes, ...] = ()) -> SavedCells:
    return SavedCells(grid.layout, zlib.compress(np.packbits(seen).tobytes(), 1), passes)
