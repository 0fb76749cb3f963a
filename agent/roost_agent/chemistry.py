"""What a cell's voltage means, for each chemistry."""

from typing import NamedTuple

from roost_protocol.flight.config import Chemistry
from roost_protocol.flight.curves import Curve, on_curve


class Cell(NamedTuple):
    resting: Curve  # the charge, by volts
    charged: float = 4.2  # V at which a charger leaves it
    critical: float = 3.3  # V under load, at which the autopilot should land
    doubt: float = 0.0  # V; where the curve is so flat that a sensor's error matters

    def charge(self, volts: float) -> float:
        return on_curve(self.resting, volts)


CELLS: dict[Chemistry | None, Cell] = {
    "lipo": Cell(((3.27, 0.0), (3.69, 0.1), (3.77, 0.3), (3.84, 0.5), (3.95, 0.7), (4.02, 0.8), (4.2, 1.0))),
    "lihv": Cell(((3.3, 0.0), (3.7, 0.1), (3.79, 0.3), (3.89, 0.5), (4.05, 0.7), (4.14, 0.8), (4.35, 1.0)), 4.35),
    "li-ion": Cell(((2.9, 0.0), (3.3, 0.1), (3.57, 0.3), (3.74, 0.5), (3.93, 0.7), (4.02, 0.8), (4.2, 1.0)), 4.2, 2.8),
    "lifepo4": Cell(((2.7, 0.0), (3.18, 0.1), (3.26, 0.3), (3.29, 0.5), (3.33, 0.9), (3.4, 1.0)), 3.65, 2.6, 0.03),
}
CELLS[None] = CELLS["lipo"]
