"""An autopilot that counts charge down from its boot calls any pack full. The voltage at rest tells the truth."""

from functools import lru_cache
from itertools import pairwise

_CELL_COUNTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14)
_FULLEST_CELL = 4.4  # V
_RESTING_CELL = ((3.27, 0.0), (3.69, 0.1), (3.77, 0.3), (3.84, 0.5), (3.95, 0.7), (4.02, 0.8), (4.2, 1.0))
_LEAST_CHECKED = 0.5  # lower down the curve is too flat to argue with a gauge
_AGREES_WITHIN = 0.015
_DOUBT = 1.15


@lru_cache(maxsize=8)
def shortfall(percentage: float, volts: float) -> float | None:
    """By how much a lithium pack at rest holds less than it is said to. None if there is no telling."""
    cells = next((count for count in _CELL_COUNTS if volts <= count * _FULLEST_CELL), None)
    if percentage < _LEAST_CHECKED or cells is None or volts < cells * _RESTING_CELL[0][0]:
        return None
    lacking = percentage - _charge(volts / cells)
    return round(lacking * _DOUBT, 2) if lacking > _AGREES_WITHIN else 0.0


def _charge(cell: float) -> float:
    for (low, low_charge), (high, high_charge) in pairwise(_RESTING_CELL):
        if cell < high:
            return low_charge + (high_charge - low_charge) * (cell - low) / (high - low)
    return 1.0
