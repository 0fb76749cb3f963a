"""Measures the drain from the moments at which the autopilot's percentage falls."""

from collections import deque

from roost_protocol.config import Airframe

_WINDOW = 12.0  # s; shorter reacts sooner, longer is steadier
_TIMING = 0.75  # s by which a fall may be seen late


class Gauge:
    def __init__(self) -> None:
        self.drain = 0.0  # never more than the true rate, so jitter raises no alarm
        self._last: float | None = None
        self._read_at = 0.0
        self._falls: deque[tuple[float, float]] = deque(maxlen=64)

    def read(self, now: float, charge: float) -> None:
        if self._last is not None and charge > self._last:
            self._falls.clear()
        elif self._last is not None and charge < self._last:
            falls = self._falls
            falls.append((now, charge))
            while len(falls) > 2 and now - falls[1][0] >= _WINDOW:
                falls.popleft()
            then, before = falls[0]
            if len(falls) > 1:
                self.drain = (before - charge) / (now - then + _TIMING)
        self._last, self._read_at = charge, now

    def reckoned(self, now: float, airframe: Airframe) -> float | None:
        """While the autopilot does not say."""
        rate = max(self.drain, 1 / airframe.endurance)
        return None if self._last is None else max(0.0, self._last - (now - self._read_at) * rate)
