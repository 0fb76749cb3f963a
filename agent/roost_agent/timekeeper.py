"""Mission time, as an offset from the agent's own monotonic clock."""

import math

_DRIFT = 2e-4  # of one cheap crystal against another


class Timekeeper:
    """Trusts the exchange with the shortest round trip, a little less as it ages."""

    def __init__(self, offset: float | None = None) -> None:
        self.heard = -math.inf  # when the latest answered report left
        self.offset = offset
        self.doubt = math.inf
        self._taken = 0.0

    def learn(self, sent: float, mission_time: float, now: float) -> None:
        self.heard = max(self.heard, sent)
        doubt = (now - sent) / 2
        offset = mission_time - sent - doubt
        old_doubt = self.doubt + (now - self._taken) * _DRIFT
        stepped = self.offset is not None and abs(offset - self.offset) > doubt + old_doubt
        if doubt <= old_doubt or stepped:
            self.offset, self.doubt, self._taken = offset, doubt, now

    def mission_time(self, now: float) -> float | None:
        return None if self.offset is None else now + self.offset
