"""The current and the voltage of one flight, against what they were at its start."""

import math

from roost_agent.drivers.base import Telemetry

_AMPS_LAG, _VOLTS_LAG = 8.0, 2.0  # s
_SAG_TAKEN, _SETTLED = 12.0, 40.0  # s into the flight
_LEAST_AMPS = 0.5
_DRIFT = 1.1  # the current rises by about this as the voltage falls


class Load:
    def __init__(self, resting: float | None, usual: float | None) -> None:
        """`resting` is a cell's volts just before the flight, and `usual` the least hover current of earlier ones."""
        self.usual = usual
        self.unloaded: float | None = None  # what a cell would read at rest
        self._resting = resting
        self._seconds = 0.0
        self._hover: float | None = None  # the current, had it been hovering
        self._amps = self._settling = self._settled_for = 0.0
        self._volts: float | None = None
        self._sag: tuple[float, float] | None = None  # volts, and the current that it came with
        self._drawn: tuple[float, float] | None = None  # when the autopilot's count last rose, and to what
        self._by_the_count: float | None = None

    @property
    def factor(self) -> float:
        """By which it draws more than usual for the way that it flies."""
        return max(1.0, self._hover / self.usual / _DRIFT) if self._hover and self.usual else 1.0

    def read(self, dt: float, telemetry: Telemetry, expected: float) -> None:
        """`expected` is the power model's multiple of a hover."""
        self._seconds += dt
        if (amps := self._current(telemetry)) is not None and amps >= _LEAST_AMPS:
            self._note_current(dt, amps, expected)
        if telemetry.pack is None or self._resting is None:
            self.unloaded = None
            return
        self._volts = lagged(self._volts, telemetry.pack.cell, dt, _VOLTS_LAG)
        if self._sag is None and self._seconds >= _SAG_TAKEN:
            self._sag = max(0.0, self._resting - self._volts), self._amps
        if self._sag:
            volts, with_amps = self._sag
            self.unloaded = self._volts + volts * (self._amps / with_amps if with_amps else 1.0)

    def _current(self, telemetry: Telemetry) -> float | None:
        if telemetry.amps is not None or (drawn := telemetry.drawn) is None:
            return telemetry.amps
        if self._drawn is None or drawn != self._drawn[1]:
            if self._drawn and self._seconds > self._drawn[0]:
                self._by_the_count = (drawn - self._drawn[1]) / (self._seconds - self._drawn[0])
            self._drawn = self._seconds, drawn
        return self._by_the_count

    def _note_current(self, dt: float, amps: float, expected: float) -> None:
        self._amps = lagged(self._amps or None, amps, dt, _VOLTS_LAG)
        self._hover = lagged(self._hover, amps / expected, dt, _AMPS_LAG)
        if _SAG_TAKEN <= self._seconds < _SETTLED:
            self._settling, self._settled_for = self._settling + dt * amps / expected, self._settled_for + dt
        elif self._settled_for:
            mean, self._settled_for = self._settling / self._settled_for, 0.0
            self.usual = min(mean, self.usual or mean)


def lagged(old: float | None, new: float, dt: float, lag: float) -> float:
    return new if old is None else new + (old - new) * math.exp(-dt / lag)
