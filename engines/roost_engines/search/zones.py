"""Zones of missed cells, and the least rectangles round them.

A rectangle is a row of three: a corner, the long side and the short side. Zones are numbered from 0 without gaps.
"""

import math

import numpy as np

from roost_engines.base import TOLERANCE
from roost_engines.budget import Budget
from roost_engines.kernel import kernel
from roost_engines.search.field import Field, Flags, Indices, Points, charge
from roost_engines.search.geometry import cross, distance, dot


def zones_of(field: Field) -> Indices:
    """Each cell's zone."""
    parents = np.arange(len(field.cells))
    _join_neighbours(field, parents)
    return _numbered(parents)


def rectangles_of(cells: Points, zones: Indices, budget: Budget) -> Points:
    """The cells must be in row order."""
    stops = np.bincount(zones).cumsum()
    rectangles = np.empty((len(stops), 3), complex)
    _fit_all(cells[np.argsort(zones, kind="stable")], stops, np.empty(2 * len(cells), complex), rectangles)
    charge(budget, 150_000 + 70 * len(cells) + 400 * len(rectangles))
    return rectangles


def lanes_across(field: Field, sides: Points) -> Indices:
    lanes: Indices = np.maximum(1, np.ceil(abs(sides) / (field.swath / 2 + field.reach))).astype(np.int64)
    return lanes


def halved(cells: Points, zones: Indices, rectangles: Points, chosen: Flags, share: float) -> tuple[Flags, Indices]:
    """Cuts the chosen zones at this share of their long sides. Returns which cells are theirs, and their new zones."""
    inside = chosen[zones]
    zones = zones[inside]
    beyond = ((cells[inside] - rectangles[zones, 0]) / rectangles[zones, 1]).real > share
    return inside, 2 * (chosen.cumsum() - 1)[zones] + beyond


def merged(rectangles: Points) -> tuple[Indices, int]:
    """Each zone's new number, once those whose rectangles touch are one. Also the ticks."""
    corner, along, across = rectangles.T
    middles = corner + (along + across) / 2
    halves = (abs(along.real) + abs(across.real) + 1j * (abs(along.imag) + abs(across.imag))) / 2
    parents = np.arange(len(rectangles))
    ticks = _join_touching(rectangles, middles, halves, np.argsort((middles - halves).imag, kind="stable"), parents)
    return _numbered(parents), ticks


@kernel
def _root(parents: Indices, member: int) -> int:
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member


@kernel
def _join(parents: Indices, a: int, b: int) -> None:
    a, b = _root(parents, a), _root(parents, b)
    parents[max(a, b)] = min(a, b)


@kernel
def _numbered(parents: Indices) -> Indices:
    """Overwrites each parent, which never comes after its child, with the number of its set."""
    count = 0
    for member in range(len(parents)):
        is_root = parents[member] == member
        parents[member] = count if is_root else parents[parents[member]]
        count += is_root
    return parents


@kernel
def _join_neighbours(field: Field, parents: Indices) -> None:
    before, columns = field.before, field.before.shape[1] - 1
    for index in range(len(parents)):
        row, column = int(field.cells[index].imag / field.cell), int(field.cells[index].real / field.cell)
        if before[row, max(column - 1, 0)] < index:
            _join(parents, index, index - 1)
        if row:
            for other in range(before[row - 1, max(column - 1, 0)], before[row - 1, min(column + 2, columns)]):
                _join(parents, index, other)


@kernel
def _hull(cells: Points, hull: Points) -> int:
    """Andrew's monotone chain. Returns the number of corners, and repeats the first after them."""
    size, floor = 0, 1
    for turn in range(2 * len(cells) - 1):
        cell = cells[min(turn, 2 * len(cells) - 2 - turn)]
        if turn == len(cells):
            floor = size
        while size > floor and cross(hull[size - 1] - hull[size - 2], cell - hull[size - 2]) <= 0:
            size -= 1
        hull[size] = cell
        size += 1
    return size - 1


@kernel
def _least_rectangle(hull: Points, corners: int) -> tuple[complex, complex, complex]:
    """One of its sides lies on an edge of the hull."""
    least, best = math.inf, (hull[0], 0j, 0j)
    for edge in range(corners):
        heading = (hull[edge + 1] - hull[edge]) * (1 / distance(hull[edge + 1], hull[edge]))
        back = ahead = width = 0.0
        for corner in range(corners):
            offset = hull[corner] - hull[edge]
            back, ahead = min(back, dot(heading, offset)), max(ahead, dot(heading, offset))
            width = max(width, cross(heading, offset))
        if (ahead - back) * width < least:
            least = (ahead - back) * width
            origin, along, across = hull[edge] + back * heading, (ahead - back) * heading, 1j * width * heading
            best = (origin, along, across) if ahead - back >= width else (origin, across, along)
    return best


@kernel
def _fit_all(cells: Points, stops: Indices, hull: Points, rectangles: Points) -> None:
    for zone in range(len(stops)):
        corners = _hull(cells[stops[zone - 1] if zone else 0 : stops[zone]], hull)
        rectangles[zone, 0], rectangles[zone, 1], rectangles[zone, 2] = _least_rectangle(hull, corners)


@kernel
def _parted(rectangles: Points, a: int, b: int, apart: complex, axis: complex) -> bool:
    shadows = 0.0
    for side in (rectangles[a, 1], rectangles[a, 2], rectangles[b, 1], rectangles[b, 2]):
        shadows += abs(dot(side, axis))
    return abs(dot(apart, axis)) > shadows / 2 + TOLERANCE * distance(axis, 0j)


@kernel
def _touch(rectangles: Points, a: int, b: int, apart: complex) -> bool:
    for side in (rectangles[a, 1], rectangles[b, 1]):
        if _parted(rectangles, a, b, apart, side) or _parted(rectangles, a, b, apart, 1j * side):
            return False
    return True


@kernel
def _join_touching(rectangles: Points, middles: Points, halves: Points, upwards: Indices, parents: Indices) -> int:
    ticks = 0
    for rank in range(len(upwards)):
        for later in range(rank + 1, len(upwards)):
            a, b = upwards[rank], upwards[later]
            apart, room = middles[b] - middles[a], halves[a] + halves[b]
            if apart.imag > room.imag + TOLERANCE:
                break
            ticks += 3
            if abs(apart.real) <= room.real + TOLERANCE and _touch(rectangles, a, b, apart):
                _join(parents, a, b)
    return ticks
