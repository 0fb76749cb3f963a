"""The pack as an autopilot measures it."""

from random import Random

from roost_sim.world.aircraft import Aircraft
from roost_sim.world.pack import HOVER_AMPS, between_points

_RESTING_AMPS = 0.4
_MOST_AMPS = 327.0  # that MAVLink can tell
_JITTER = 0.015
_LIGHTEST_CRUISE = 0.95  # of a hover
_POINTS_A_VOLT = 1.4


def battery_of(aircraft: Aircraft, random: Random, *, counts_down: bool) -> "Battery":
    if aircraft.pack.goes_by_voltage and not aircraft.tanker:
        return VoltageGauge(aircraft, Random(random.random()))
    return CountedBattery(aircraft) if counts_down else Battery(aircraft)


class Battery:
    """A smart one: it knows its capacity, and its count follows the pack up as well as down."""

    def __init__(self, aircraft: Aircraft) -> None:
        self._aircraft = aircraft

    @property
    def amps(self) -> float:
        return min(self._aircraft.amps, _MOST_AMPS) or _RESTING_AMPS

    @property
    def volts(self) -> float:
        aircraft = self._aircraft
        return aircraft.pack.cells * aircraft.pack.cell(aircraft.charge, self.amps)

    @property
    def drawn(self) -> float:
        """In coulombs."""
        aircraft = self._aircraft
        return (1 - aircraft.shown_charge) * aircraft.pack.rated * aircraft.pack.capacity

    def read_gauge(self) -> float:
        return self._aircraft.shown_charge

    def reset(self, shown: float) -> bool:
        return False


class CountedBattery(Battery):
    """It counts the current against the rated capacity, and sees nothing of a charger. At boot any pack is full."""

    def __init__(self, aircraft: Aircraft) -> None:
        super().__init__(aircraft)
        self._shown, self._charge = 1.0, aircraft.charge

    @property
    def drawn(self) -> float:
        return (1 - self.read_gauge()) * self._aircraft.pack.rated

    def read_gauge(self) -> float:
        aircraft = self._aircraft
        gained, self._charge = aircraft.charge - self._charge, aircraft.charge
        # What a tanker fills has a sensor for its level, and a false pack is one that shows more.
        if aircraft.tanker or (aircraft.overstated and not aircraft.armed):
            self._shown = aircraft.shown_charge
        elif gained < 0:
            self._shown = max(0.0, self._shown + gained * aircraft.pack.capacity)
        return self._shown

    def reset(self, shown: float) -> bool:
        self._shown, self._charge = shown, self._aircraft.charge
        return True


class VoltageGauge(Battery):
    """Its percentage is linear in the voltage under load, so it sags at take-off, and jitters.

    Its owner has set it to read the reserve truly on a new pack in flight, or has learnt its curve.
    """

    def __init__(self, aircraft: Aircraft, random: Random) -> None:
        super().__init__(aircraft)
        pack, reserve, self._random = aircraft.pack, aircraft.airframe.reserve, random
        self._full = pack.cell(1.0, _RESTING_AMPS * 2)
        self._span = (self._full - pack.at_rest(reserve) + _LIGHTEST_CRUISE * pack.least_sag) / (1 - reserve)
        self._charges = [charge for _, charge in aircraft.airframe.gauge]
        self._readings = [reading for reading, _ in aircraft.airframe.gauge]

    def read_gauge(self) -> float:
        aircraft, pack = self._aircraft, self._aircraft.pack
        cell = self.volts / pack.cells
        if not self._charges:
            shown = 1 - (self._full - cell) / self._span
        else:
            shown = between_points(self._charges, self._readings, aircraft.charge)
            if aircraft.flying:
                shown += _POINTS_A_VOLT * (cell - pack.cell(aircraft.charge, HOVER_AMPS * pack.laden))
        jitter = self._random.uniform(-_JITTER, _JITTER) if aircraft.flying else 0.0
        return min(1.0, max(0.0, shown + aircraft.overstated + jitter))
