"""Whether an autopilot has a position. It gains one some time after its GPS does, and keeps it for a while without."""

from math import inf

from roost_sim.world.aircraft import Aircraft

_SETTLING = 1.5  # s from a fix to a position; a real one takes longer, before the mission begins


class Positioning:
    __slots__ = ("_aircraft", "_coasts", "_fix_since", "_fix_time", "_lost_at", "is_known")

    def __init__(self, aircraft: Aircraft, fix_time: float, coasts: float) -> None:
        """It `coasts` for so many seconds on its inertial sensors."""
        self.is_known = False
        self._aircraft, self._fix_time, self._coasts = aircraft, fix_time, coasts
        self._fix_since, self._lost_at = fix_time, inf

    def has_fix(self, now: float) -> bool:
        return now >= self._fix_time and self._aircraft.has_gps

    def update(self, now: float) -> None:
        if self._aircraft.has_gps:
            self._lost_at = inf
            self.is_known = self.is_known or now >= self._fix_since + _SETTLING
        else:
            self._fix_since, self._lost_at = max(now, self._fix_time), min(now, self._lost_at)
            self.is_known = self.is_known and now < self._lost_at + self._coasts
        self._aircraft.is_blind = self._aircraft.armed and not self.is_known
