"""What the charge truly is and how fast it goes, from the autopilot's percentage, the voltage and the wind."""

import math
from collections import deque

from roost_agent import pack
from roost_agent.drivers.base import Pack, Telemetry
from roost_protocol.config import Airframe
from roost_protocol.terrain import CLIMB_COST
from roost_protocol.wind import Winds

_WINDOW = 12.0  # s; shorter reacts sooner, longer is steadier
_TIMING = 0.75  # s by which a fall may be seen late
_WIND_MEMORY = 30.0  # s for which the strongest wind is taken to last
_WIND_DOUBT = 0.3  # m/s
_LEAST_HEADWAY = 0.4  # of the cruise; in more wind than that, all it can do is turn home


class Gauge:
    def __init__(self, shortfall: float = 0.0) -> None:
        self.shortfall = shortfall
        self.charge: float | None = None
        self.topped_up = self.is_false = False
        self.full_charge: float | None = None  # s from empty on the quickest pad, if any charges
        self.setup = 0.0  # s before a pad begins to
        self._refill: pack.Refill | None = None
        self._winds = Winds(math.inf)
        self._wind, self._excess, self._wind_at = 0.0, -math.inf, -math.inf
        self._rate = 0.0  # never more than the true one, so jitter raises no alarm
        self._last: float | None = None
        self._read_at = self._toll = 0.0
        self._ground: float | None = None
        self._falls: deque[tuple[float, float]] = deque(maxlen=64)

    def read(self, now: float, telemetry: Telemetry, endurance: float) -> None:
        percentage = telemetry.charge
        if telemetry.armed:
            self._refill = None
        if telemetry.airborne:
            self.feel_wind(now, math.hypot(*telemetry.wind), self._winds.excess(telemetry.wind))
            if percentage is not None:
                self._note_fall(now, percentage)
            elif self._last is not None:
                percentage = self._last - (now - self._read_at) * max(self._rate, 1 / endurance)
        elif telemetry.heard and percentage is not None:
            self._rest(now, percentage, telemetry.pack)
        refill, reads_full = self._refill, percentage is not None and percentage >= 1.0
        may_be_charging = (refill is not None and refill.is_rising(now)) or (telemetry.armed and not self.is_false)
        self.is_false = self.shortfall > 0 and reads_full and not may_be_charging
        self.topped_up = self.is_false or (refill is not None and refill.stopped_just_short(now))
        self.charge = None if percentage is None else max(0.0, percentage - self.shortfall)

    @property
    def refilled(self) -> float | None:
        """What the pack has been charged to, while the autopilot says less."""
        return self._refill.level if self._refill else None

    def follow_ground(self, height: float) -> None:
        """Routes already pay for their climbs, so the drain that is measured leaves those out."""
        if self._ground is not None and height > self._ground:
            self._toll += CLIMB_COST * (height - self._ground)
        self._ground = height

    def expect(self, winds: Winds) -> None:
        if winds != self._winds:
            self._winds, self._excess = winds, -math.inf

    def feel_wind(self, now: float, speed: float, excess: float) -> None:
        """`excess` is how far it is from any that routes allow for."""
        if excess >= self._excess or now > self._wind_at + _WIND_MEMORY:
            self._wind, self._excess, self._wind_at = speed, excess, now

    @property
    def excess_wind(self) -> float:
        """Its speed, or 0 if routes allow for it."""
        return round(self._wind, 1) if self._excess > _WIND_DOUBT else 0.0

    def drain(self, airframe: Airframe, exposed: float = 1.0) -> float:
        """The `exposed` share of a route's time is taken to be all against the wind."""
        if self._excess <= _WIND_DOUBT:
            return self._rate
        expected = self._winds.strongest
        headway = max(_LEAST_HEADWAY, (airframe.speed - expected - self._excess) / airframe.cruise(expected))
        return max(self._rate, 1 / airframe.endurance) * (1 + exposed * (1 / min(1.0, headway) - 1))

    def _rest(self, now: float, percentage: float, resting: Pack | None) -> None:
        if self._last is not None:
            self._last, self._rate, self._excess, self._ground = None, 0.0, -math.inf, None
            self._falls.clear()
        if resting is None:
            self._refill = None
            return
        if (lacking := pack.shortfall(percentage, resting)) is not None:
            self.shortfall = lacking
        if self.full_charge is not None and resting.counted_down:
            self._refill = self._refill or pack.Refill(now, max(0.0, percentage - self.shortfall), self.setup)
            self._refill.read(now, percentage, resting, self.full_charge)
            if self._refill.level is not None:
                self.shortfall = 0.0

    def _note_fall(self, now: float, percentage: float) -> None:
        if self._last is not None and percentage > self._last:
            self._falls.clear()
        elif self._last is not None and percentage < self._last:
            falls, effort = self._falls, now + self._toll
            falls.append((effort, percentage))
            while len(falls) > 2 and effort - falls[1][0] >= _WINDOW:
                falls.popleft()
            then, before = falls[0]
            if len(falls) > 1:
                self._rate = (before - percentage) / (effort - then + _TIMING)
        self._last, self._read_at = percentage, now
