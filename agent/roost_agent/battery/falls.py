"""How a percentage moves in flight: whether its gauge counts or follows the load, and how fast a counted one falls."""

import math
from collections import deque

_WINDOW = 12.0  # s; shorter reacts sooner, longer is steadier
_TIMING = 0.75  # s by which a fall may be seen late
_JITTER, _SMALL = 4.0, 0.035  # a rise this small, and a fall within so many seconds
_SAG, _SAG_WITHIN = 0.025, 2.0  # a fall beyond any drain, and its seconds
_WILDEST_DRAIN = 6.0  # times the rated one


class Falls:
    def __init__(self) -> None:
        self.rate = 0.0  # for each second of effort; never more than the true one
        self.follows_load = False
        self._last: float | None = None
        self._low, self._rose_at = 0.0, -math.inf
        self._falls: deque[tuple[float, float]] = deque(maxlen=64)

    def note(self, effort: float, percentage: float, endurance: float, since: float) -> None:
        """`since` is the effort since the reading before."""
        last, self._last = self._last, percentage
        if last is None:
            self._low = percentage
        elif percentage > last:
            self._rose_at = effort
            self._falls.clear()
        elif percentage < last:
            jitters = effort - self._rose_at <= _JITTER and last - self._low <= _SMALL
            sags = last - percentage > _SAG + _WILDEST_DRAIN * max(since, _SAG_WITHIN) / endurance
            self.follows_load |= jitters or sags
            self._low, self._rose_at = percentage, -math.inf
            self._note_fall(effort, percentage)

    def _note_fall(self, effort: float, percentage: float) -> None:
        falls = self._falls
        falls.append((effort, percentage))
        while len(falls) > 2 and effort - falls[1][0] >= _WINDOW:
            falls.popleft()
        then, before = falls[0]
        if len(falls) > 1:
            self.rate = (before - percentage) / (effort - then + _TIMING)
