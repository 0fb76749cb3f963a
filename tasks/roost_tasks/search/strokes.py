"""Straight lines to fly: the lanes at first, and then those of the search engine's flights over what was missed."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from msgspec import Struct

from roost_coordinator.kernel.engine_requests import Json
from roost_engines.search.problem import MOST_CELLS, MOST_MISSED, MOST_ON_A_SIDE
from roost_protocol.flight.boundary import Points
from roost_protocol.flight.paths import Roadmap
from roost_protocol.flight.runs import runs
from roost_protocol.flight.vectors import XY
from roost_tasks.search.grid import Grid, Mask

Stroke = tuple[complex, complex]

SAME_PLACE = 0.05  # m
_WORTH_SKIPPING = 10  # radii of a stroke with nothing to see


def lanes(grid: Grid, radius: float, ways: Roadmap) -> list[Stroke]:
    """Each runs along the middle of a band of rows, wherever an aircraft may be."""
    rows, columns = grid.shape
    band = int(2 * radius / grid.cell) + 1
    count = math.ceil(rows / band)
    first = (band - (count * band - rows) // 2 * 2) / 2
    found = []
    for lane in range(count):
        points = grid.to_site((np.arange(columns + 1) + 1j * (first + lane * band)) * grid.cell)
        found += [(complex(points[a]), complex(points[b - 1])) for a, b in runs(ways.widened(1.0).free(points))]
    return found


def flyable(strokes: Iterable[Stroke], step: float, ways: Roadmap) -> Iterator[Stroke]:
    """The parts where an aircraft may be."""
    wide = ways.widened(1.0)
    for start, end in strokes:
        points = np.linspace(start, end, math.ceil(abs(end - start) / step) + 1, dtype=complex)
        yield from ((complex(points[a]), complex(points[b - 1])) for a, b in runs(wide.free(points)))


def straightened(line: Points) -> list[Stroke]:
    """Without the points that a route has only for its changes of speed."""
    if len(line) < 2:
        return []
    corners = shapely.linestrings(line.real, line.imag).simplify(SAME_PLACE, preserve_topology=False).coords
    return list(pairwise(complex(*corner) for corner in corners))


def useful(strokes: Iterable[Stroke], grid: Grid, wanted: Mask, radius: float) -> Iterator[Stroke]:
    """The parts that pass cells which are still wanted."""
    for start, end in strokes:
        along = grid.passed(wanted, start, end, radius)
        heading = (end - start) / max(abs(end - start), 1e-9)
        for part in (
            np.split(along, np.flatnonzero(np.diff(along) > _WORTH_SKIPPING * radius) + 1) if along.size else ()
        ):
            yield start + heading * float(part[0]), start + heading * float(part[-1])


def chained(strokes: list[Stroke], here: complex) -> list[Stroke]:
    """Always on to the nearest end of a lane. Strokes that follow on from each other are one lane."""
    whole: list[list[Stroke]] = []
    for stroke in strokes:
        if whole and abs(whole[-1][-1][1] - stroke[0]) < SAME_PLACE:
            whole[-1].append(stroke)
        else:
            whole.append([stroke])
    ends = np.array([(lane[0][0], lane[-1][1]) for lane in whole], complex).reshape(-1, 2)
    chain: list[Stroke] = []
    for _ in whole:
        index, is_backwards = divmod(int(abs(ends - here).argmin()), 2)
        chain += [(end, start) for start, end in reversed(whole[index])] if is_backwards else whole[index]
        here, ends[index] = chain[-1][1], math.inf
    return chain


class Revisit(Struct, frozen=True):
    """The missed cells as the engine takes them: cropped, and to as many as it has room for."""

    missed: Mask
    corner: complex  # on the grid
    cell: float
    swath: float
    base: complex  # from the corner
    range: float

    def problem(self) -> Json:
        rows, columns = np.nonzero(self.missed)
        farthest = float(abs((columns + 0.5 + 1j * (rows + 0.5)) * self.cell - self.base).max())
        return {
            "kind": "search",
            "grid": [row.tobytes().decode() for row in np.where(self.missed, ord("0"), ord("1")).astype(np.uint8)],
            "cell": self.cell,
            "swath": self.swath,
            "base": (self.base.real, self.base.imag),
            "range": max(self.range, 2.2 * farthest + self.swath),
        }

    def strokes(self, solution: Json, grid: Grid, ways: Roadmap) -> list[Stroke]:
        flights = (grid.to_site(np.array(route) @ np.array([1, 1j]) + self.corner) for route in solution["routes"])
        return [
            stroke for flight in flights for a, b in pairwise(flight) for stroke in _allowed(a, b, ways, self.swath)
        ]


def revisit(grid: Grid, missed: Mask, swath: float, base: XY, flight: float) -> tuple[Revisit, Mask]:
    """And the cells that it takes in."""
    top = int(missed.any(axis=1).argmax())
    left = int(missed[top : top + MOST_ON_A_SIDE].any(axis=0).argmax())
    width = min(MOST_ON_A_SIDE, int(np.flatnonzero(missed.any(axis=0))[-1]) + 1 - left)
    height = min(MOST_ON_A_SIDE, MOST_CELLS // width)
    top += int(missed[top:, left : left + width].any(axis=1).argmax())
    part = missed[top : top + height, left : left + width]
    part = part[: int(np.searchsorted(part.sum(axis=1).cumsum(), MOST_MISSED, "right"))]
    part = part[: int(np.flatnonzero(part.any(axis=1))[-1]) + 1].copy()
    taken, corner = grid.blank(), complex(left, top) * grid.cell
    taken[top : top + len(part), left : left + width] = part
    origin = complex(grid.from_site(np.array([complex(*base)]))[0]) - corner
    return Revisit(part, corner, grid.cell, swath, origin, flight), taken


def _allowed(start: complex, end: complex, ways: Roadmap, step: float) -> list[Stroke]:
    """The engine knows no zones, so a line that enters one is bent onto its edge."""
    ends = np.array([start, end])
    if ways.free(ends).all() and ways.clear(ends[:1], ends[1:])[0]:
        return [(complex(start), complex(end))]
    points = np.linspace(start, end, math.ceil(abs(end - start) / step) + 2)
    moved = [complex(*free) for point in points if (free := ways.nearest_free((point.real, point.imag)))]
    return list(pairwise(moved))
