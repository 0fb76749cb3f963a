"""A lithium polymer pack, as sensors see it."""

from bisect import bisect

from roost_protocol.config import Airframe

FULL_CELL = 4.2  # V
AMPS = 15.0  # in flight

_USUAL_CELLS = 4
_CHARGES = 0.0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.75, 0.9, 1.0
_CELL_AT_REST = 3.3, 3.6, 3.68, 3.73, 3.8, 3.89, 3.985, 4.11, FULL_CELL


def cells_of(airframe: Airframe) -> int:
    return airframe.cells or _USUAL_CELLS


def capacity_of(airframe: Airframe) -> int:
    """In mAh."""
    return round(AMPS * airframe.endurance / 3.6)


def cell_at_rest(charge: float) -> float:
    above = min(bisect(_CHARGES, charge), len(_CHARGES) - 1)
    share = (charge - _CHARGES[above - 1]) / (_CHARGES[above] - _CHARGES[above - 1])
    return _CELL_AT_REST[above - 1] + share * (_CELL_AT_REST[above] - _CELL_AT_REST[above - 1])
