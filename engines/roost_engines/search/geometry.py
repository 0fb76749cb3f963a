"""Distances, and which cells a leg sweeps."""

import math

from roost_engines.kernel import kernel
from roost_engines.search.field import Field, Indices, Points


@kernel
def square(vector: complex) -> float:
    return vector.real * vector.real + vector.imag * vector.imag


@kernel
def distance(a: complex, b: complex) -> float:
    return math.sqrt(square(a - b))


@kernel
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@kernel
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@kernel
def inverse_square(vector: complex) -> float:
    return 1.0 / max(square(vector), 1e-200)


@kernel
def square_gap(offset: complex, leg: complex, inverse: float) -> float:
    """From a leg to the point at `offset` from its start. `inverse` is the leg's inverse square."""
    share = min(1.0, max(0.0, dot(offset, leg) * inverse))
    return square(complex(offset.real - share * leg.real, offset.imag - share * leg.imag))


@kernel
def half_chord(radius: float, aside: float) -> float:
    return math.sqrt(max(0.0, radius * radius - aside * aside))


@kernel
def path_length(path: Points, first: int, last: int) -> float:
    length = 0.0
    for index in range(first, last):
        length += distance(path[index], path[index + 1])
    return length


@kernel
def stop_short(field: Field, cell: complex) -> complex:
    """The point nearest the base from which the cell is seen."""
    away = distance(cell, field.base)
    flown = min(away - field.swath / 2, field.range / 2)
    return field.base + (cell - field.base) * (flown / away) if flown > 0 else field.base


@kernel
def _centres_below(position: float, count: int) -> int:
    return math.ceil(min(float(count), max(0.0, position - 0.5)))


@kernel
def swept(field: Field, a: complex, b: complex, found: Indices) -> tuple[int, int]:
    """Lists in `found` the missed cells that the leg sweeps. Returns how many, and the ticks."""
    cells, before, leg = field.cells, field.before, b - a
    rows, columns = before.shape[0], before.shape[1] - 1
    per_cell, margin, inverse = 1 / field.cell, field.reach + 1e-3 * field.cell, inverse_square(leg)
    left, right = min(a.real, b.real) - margin, max(a.real, b.real) + margin
    slanted = abs(leg.imag) > 1e-6 * abs(leg.real)
    slope = leg.real / leg.imag if slanted else 0.0
    half_width = margin * math.sqrt(1 + slope * slope) if slanted else math.inf
    first_row = _centres_below((min(a.imag, b.imag) - margin) * per_cell, rows)
    count, ticks = 0, 40
    for row in range(first_row, _centres_below((max(a.imag, b.imag) + margin) * per_cell, rows)):
        middle = a.real + slope * ((row + 0.5) * field.cell - a.imag)
        first = before[row, _centres_below(max(left, middle - half_width) * per_cell, columns)]
        stop = before[row, _centres_below(min(right, middle + half_width) * per_cell, columns)]
        for index in range(first, stop):
            found[count] = index
            count += square_gap(cells[index] - a, leg, inverse) <= field.reach * field.reach
        ticks += 9 + 5 * (stop - first)
    return count, ticks
