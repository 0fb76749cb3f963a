"""A pack's voltage at rest tells what its autopilot's percentage may not: that it is false, or has been charged."""

import math

from roost_agent.drivers.base import Pack
from roost_protocol.flight.energy import GAUGE_STEP

_STEEP_FROM = 0.5  # lower down the curve is too flat to argue with a gauge that counts, unless they differ widely
_AGREES_WITHIN, _DIFFERS_WIDELY = 0.015, 0.2
_NOISE = 0.03
_DOUBT = 1.15
_REFILL_DOUBT = 1.05
NEARLY_FULL = 0.9
_LEAST_PAUSE, _PAUSE_SHARE = 10.0, 0.05  # without a rise, after which charging is over: s, and of a full charge


def shortfall(percentage: float, pack: Pack, *, counted: float | None, known: float) -> float | None:
    """By how much a pack at rest holds less than it is said to. None if there is no telling.

    `counted` is the charge that it had when it was put down, if its gauge counts, and `known` is its shortfall then.
    Any gain since is only claimed.
    """
    lacking = percentage - pack.holds(pack.cell + pack.kind.doubt)
    if counted is not None and percentage < _STEEP_FROM and lacking < _DIFFERS_WIDELY:
        lacking = min(lacking, percentage - counted)
        return max(known, doubted(lacking)) if lacking > _AGREES_WITHIN else None
    return doubted(lacking) if lacking > _AGREES_WITHIN else 0.0


def fall(pack: Pack, highest: float) -> float:
    """What it has lost since a cell read so many volts, as when another is put in. A sensor's error cancels out."""
    lost = pack.holds(highest) - pack.holds(pack.cell)
    return lost if lost > _NOISE else 0.0


def doubted(lacking: float) -> float:
    return round(lacking * _DOUBT, 2)


class Refill:
    """Follows one stay on the ground. A charger lifts the voltage above that at rest, so the time must agree too."""

    def __init__(self, now: float, charge: float, setup: float) -> None:
        self.level: float | None = None  # to which the autopilot's count should be raised
        self._began, self._first = now, charge
        self._highest, self._rose_at, self._due = charge, math.inf, now + setup
        self._pause = _LEAST_PAUSE

    def read(self, now: float, percentage: float, pack: Pack, full_charge: float) -> None:
        is_full = pack.holds(pack.cell) >= 1 - _AGREES_WITHIN
        by_voltage = 1.0 if is_full else 1 - (1 - pack.holds(pack.cell - pack.kind.doubt)) * _REFILL_DOUBT
        by_time = self._first + (now - self._began) / full_charge if full_charge else 1.0
        level = math.floor(min(by_voltage, by_time) / GAUGE_STEP + 1e-9) / round(1 / GAUGE_STEP)
        self.level = level if level > percentage and pack.counted_down else None
        self._pause = max(_LEAST_PAUSE, _PAUSE_SHARE * full_charge)
        if level > self._highest + (0.0 if self.level is not None else _AGREES_WITHIN):
            self._highest, self._rose_at = level, now

    def is_rising(self, now: float) -> bool:
        """Or it has yet had no time to."""
        return self._rose_at <= now <= self._rose_at + self._pause or now <= self._due + self._pause

    def stopped_just_short(self, now: float) -> bool:
        """Few chargers and sensors agree on what is full."""
        return NEARLY_FULL <= self._highest < 1 and now > self._rose_at + self._pause
