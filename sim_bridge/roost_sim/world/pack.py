"""An aircraft's pack as it truly is. It takes nothing from the models by which roost plans."""

from bisect import bisect
from collections.abc import Sequence
from math import tanh

from roost_mission.model import Battery, Burden, Vehicle

HOVER_AMPS = 20.0  # the rated capacity is whatever gives the endurance at this current
CLIMB_LOAD = 0.1  # more than a hover, for each m/s

_NEW = 1 / 0.96  # of the rated capacity
_SINK_RELIEF = 0.04
_BEST_CRUISE = 0.04  # less than a hover, at half of the top speed
_USUAL_CELLS = 6
_SAG, _SAG_WHEN_WORN, _SAG_A_DEGREE = 0.12, 2.5, 0.025  # V a cell in a hover; more for each share lost; and in cold
_KNEE, _SAG_PAST_THE_KNEE = 0.08, 1.5  # the charge below which its resistance rises; by how much, when it is empty
_CHARGES = 0.0, 0.03, 0.06, 0.1, 0.2, 0.4, 0.6, 0.75, 0.9, 1.0
_CELL_AT_REST = {
    "lipo": (3.2, 3.48, 3.61, 3.68, 3.735, 3.8, 3.89, 3.985, 4.11, 4.2),
    "lihv": (3.2, 3.5, 3.63, 3.695, 3.75, 3.835, 3.965, 4.09, 4.245, 4.35),
    "li-ion": (2.75, 3.05, 3.2, 3.32, 3.47, 3.655, 3.83, 3.975, 4.105, 4.2),
    "lifepo4": (2.55, 2.95, 3.11, 3.19, 3.24, 3.28, 3.3, 3.315, 3.335, 3.41),
}


class Pack:
    """Whichever is in the aircraft."""

    def __init__(self, vehicle: Vehicle) -> None:
        airframe = self._airframe = vehicle.airframe
        burden, battery = vehicle.burden or Burden(airframe.endurance), vehicle.battery or Battery()
        self.goes_by_voltage = battery.gauge == "voltage" or bool(airframe.gauge)
        self.cells = airframe.cells or _USUAL_CELLS
        self.rated = HOVER_AMPS * burden.endurance  # coulombs
        self.laden: float = burden.weight**1.4  # times the current with no payload
        self._at_rest, self._wear = _CELL_AT_REST[airframe.chemistry or "lipo"], battery.wear
        self.charged = 3.65 if airframe.chemistry == "lifepo4" else self._at_rest[-1]  # V, as a charger leaves a cell
        self._frost = 0.0 if burden.temperature is None else max(0.0, 15 - burden.temperature)
        self._cold_share = 1 - 0.6 * tanh(self._frost / 70)
        level = airframe.power.level if airframe.power else ()
        self._speeds, self._loads = (0.0, *(speed for speed, _ in level)), (1.0, *(load for _, load in level))
        self.least_sag = _SAG * (1 + _SAG_A_DEGREE * self._frost) * self.laden
        self.age, self.capacity = 0.0, self._cold_share  # the second is a share of the rated one
        self._sag = self.least_sag / self.laden

    @property
    def endurance(self) -> float:
        """In a hover."""
        return self.rated * self.capacity / (HOVER_AMPS * self.laden)

    def swap(self, age: float) -> None:
        """For one from 0, which is new, to 1, which is the most worn."""
        self.age, lost = age, age * self._wear
        self.capacity = _NEW * (1 - lost) * self._cold_share
        self._sag = self.least_sag / self.laden * (1 + _SAG_WHEN_WORN * lost)

    def effort(self, airspeed: float, up: float) -> float:
        """As a multiple of a hover. What a mission states of the airframe's power is taken for true."""
        if power := self._airframe.power:
            level = between_points(self._speeds, self._loads, airspeed)
            return level + (power.climb * up if up > 0 else -power.sink * up)
        share = airspeed / self._airframe.speed
        return 1 - 4 * _BEST_CRUISE * share * (1 - share) + (CLIMB_LOAD if up > 0 else _SINK_RELIEF) * up

    def at_rest(self, charge: float) -> float:
        """The volts of a cell."""
        return between_points(_CHARGES, self._at_rest, charge)

    def cell(self, charge: float, amps: float) -> float:
        sag = self._sag * amps / HOVER_AMPS
        if charge < _KNEE:
            sag *= 1 + _SAG_PAST_THE_KNEE * (1 - charge / _KNEE)
        return max(0.0, self.at_rest(charge) - sag)


def between_points(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    above = bisect(xs, x)
    if not 0 < above < len(xs):
        return ys[0] if above == 0 else ys[-1]
    return ys[above - 1] + (ys[above] - ys[above - 1]) * (x - xs[above - 1]) / (xs[above] - xs[above - 1])
