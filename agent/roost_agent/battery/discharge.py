"""The charge through one flight.

A gauge that counts is believed as it reads. One that goes by voltage sags and jitters, so it is smoothed, and read by
the airframe's curve if that is known. Without a curve, the charge is reckoned from the effort of the flight, and gives
way to the gauge as that nears the reading at which the aircraft must turn home. Under both lies the voltage itself,
which shows the knee of a pack that holds less than anybody thought.
"""

import math
from collections import deque

from roost_agent.battery.falls import Falls
from roost_agent.battery.load import Load, lagged
from roost_agent.drivers.base import Pack, Telemetry
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.curves import on_curve

_LAG = 6.0  # s
_UNPROVEN, _MOST_WHILE_UNPROVEN = 30.0, 1.5  # s in which a quick fall may yet be sag; times the rated drain
_LAST_POINTS, _LEEWAY = 0.1, 0.5  # above the turn, the gauge alone counts; each point above those counts so much more
_WATCHED, _SLOPE_WINDOW, _NOISE = 0.12, 24.0, 0.02  # within so much of the turn, its slope counts too
_REFILLED = 0.15  # more than a change of load explains
_VOLTS_DOUBT, _KNEE_BELOW = 0.06, 0.5


class Discharge:
    def __init__(self, now: float, start: float | None, load: Load, *, follows_load: bool) -> None:
        """`start` is the charge that it took off with, if that was seen."""
        self.charge, self.load = start, load
        self.rate = 0.0  # for each second of hover, as measured
        self.follows_load = follows_load
        self._start, self._spent, self._falls = start, 0.0, Falls()  # what is spent is reckoned from the effort
        self._read_at, self._effort, self._noted = now, 0.0, 0.0
        self._smoothed: float | None = None
        self._lowest, self._turn = 1.0, 0.0
        self._recent: deque[tuple[float, float]] = deque()

    def read(
        self, now: float, telemetry: Telemetry, airframe: Airframe, expected: float, shortfall: float, way_home: float
    ) -> None:
        """`expected` is the power model's multiple of a hover, and `way_home` is in seconds of hover."""
        dt, self._read_at, rated = now - self._read_at, now, 1 / airframe.endurance
        self._effort += dt * expected
        self.load.read(dt, telemetry, expected)
        self._spent += dt * expected * self.load.factor * rated
        self._turn = max(self._turn, airframe.reserve + way_home * rated)
        pack, unloaded, percentage = telemetry.pack, self.load.unloaded, telemetry.charge
        if percentage is not None:
            self._falls.note(self._effort, percentage, airframe.endurance, self._effort - self._noted)
            self._noted, self.follows_load = self._effort, self.follows_load or self._falls.follows_load
        elif pack and unloaded and telemetry.by_voltage_alone:
            percentage = pack.holds(unloaded)
        if percentage is None:
            if self.charge is not None:
                self.charge = max(0.0, self.charge - dt * expected * max(self.rate, rated))
            return
        self._smoothed = lagged(self._smoothed, percentage, dt, _LAG)
        if self.follows_load or airframe.gauge or telemetry.by_voltage_alone:
            charge = self._by_voltage(self._smoothed, airframe, shortfall)
        else:
            charge = self._by_count(percentage - shortfall, airframe)
        self.charge = max(0.0, min(charge, _at_the_knee(pack, unloaded)))

    def _by_count(self, counted: float, airframe: Airframe) -> float:
        self.rate = self._falls.rate / airframe.usable
        if self._effort < _UNPROVEN:
            self.rate = min(self.rate, _MOST_WHILE_UNPROVEN / airframe.endurance)
        return counted_down(counted, airframe)

    def _by_voltage(self, reading: float, airframe: Airframe, shortfall: float) -> float:
        def meant(reading: float) -> float:
            return on_curve(airframe.gauge, reading) if airframe.gauge else reading

        charge, recent = meant(reading), self._recent
        recent.append((self._effort, reading))
        while self._effort - recent[0][0] > _SLOPE_WINDOW:
            recent.popleft()
        self.rate = self.load.factor / airframe.endurance if self.load.factor > 1 else 0.0
        if self._effort > _UNPROVEN + _SLOPE_WINDOW and reading < self._turn + _WATCHED:
            self.rate = max(self.rate, (meant(recent[0][1] - _NOISE) - charge) / _SLOPE_WINDOW)
        if self._start is None:
            return charge - shortfall
        if reading > self._lowest + _REFILLED and charge > self._start - self._spent:
            self._start, self._spent = charge, 0.0
        self._lowest = min(self._lowest, reading)
        if airframe.gauge:
            at_best = airframe.reserve + self._start * (airframe.longest or math.inf) - self._spent
            return min(self._start, at_best, charge - shortfall)
        return min(self._start - self._spent, charge + _LEEWAY * max(0.0, charge - self._turn - _LAST_POINTS))


def counted_down(counted: float, airframe: Airframe) -> float:
    """A count knows nothing of the cold, in which the pack ends early."""
    return counted if airframe.usable == 1 else 1 - (1 - counted) / airframe.usable


def _at_the_knee(pack: Pack | None, unloaded: float | None) -> float:
    """The most that the voltage allows, where the curve is steep enough to tell."""
    most = pack.holds(unloaded + _VOLTS_DOUBT + pack.kind.doubt) if pack and unloaded else 1.0
    return most if most < _KNEE_BELOW else 1.0
