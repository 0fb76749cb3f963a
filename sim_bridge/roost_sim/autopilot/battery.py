"""The pack as an autopilot measures it."""

from itertools import pairwise

from roost_sim.world.aircraft import Aircraft

FLYING_AMPS = 20.0  # the pack's capacity is whatever gives the endurance at this current
FULL_CELL = 4.2  # V

_CELLS = 6  # unless the fleet says otherwise
_CELL_CURVE = tuple(pairwise(((0.0, 3.3), (0.1, 3.65), (0.5, 3.83), (0.8, 4.02), (1.0, FULL_CELL))))  # at rest
_CELL_OHMS = 0.005
_RESTING_AMPS = 0.4
_MOST_AMPS = 327.0  # that MAVLink can tell


def cells_of(aircraft: Aircraft) -> int:
    return aircraft.airframe.cells or _CELLS


class Battery:
    """Its gauge follows the pack up as well as down."""

    def __init__(self, aircraft: Aircraft, full_cell: float = FULL_CELL) -> None:
        self.cells = cells_of(aircraft)
        self._aircraft, self._scale = aircraft, full_cell / FULL_CELL

    @property
    def amps(self) -> float:
        return min(FLYING_AMPS * self._aircraft.drain, _MOST_AMPS) if self._aircraft.flying else _RESTING_AMPS

    @property
    def volts(self) -> float:
        charge, cell = self._aircraft.charge, FULL_CELL
        for (low, low_volts), (high, high_volts) in _CELL_CURVE:
            if charge < high:
                cell = low_volts + (high_volts - low_volts) * (charge - low) / (high - low)
                break
        return self.cells * (cell * self._scale - _CELL_OHMS * self.amps)

    def read_gauge(self) -> float:
        return self._aircraft.shown_charge


class CountedBattery(Battery):
    """Its gauge counts the current that is drawn, and so sees nothing of a charger. It calls any pack full at boot."""

    def __init__(self, aircraft: Aircraft) -> None:
        super().__init__(aircraft)
        self._shown, self._charge = 1.0, aircraft.charge

    def read_gauge(self) -> float:
        aircraft = self._aircraft
        gained, self._charge = aircraft.charge - self._charge, aircraft.charge
        # What a tanker fills has a sensor for its level, and a false pack is one that shows more.
        if aircraft.tanker or (aircraft.overstated and not aircraft.armed):
            self._shown = aircraft.shown_charge
        elif gained < 0:
            self._shown = max(0.0, self._shown + gained)
        return self._shown

    def reset(self, shown: float) -> None:
        self._shown, self._charge = shown, self._aircraft.charge
