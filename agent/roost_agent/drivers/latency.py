"""How long telemetry has waited on its way, going by the autopilot's own clock."""

import math

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.outgoing import time_query

_REORDERING = 1.0  # s by which a position may arrive out of turn
_USUAL = 0.5  # s; a message may wait a tick in each of the two programs
_ASK_EVERY = 1.0
_NANO = 1_000_000_000


class Latency:
    """The quickest message so far counts as instant. Since clocks drift, a round trip can put that right."""

    def __init__(self) -> None:
        self.excess = 0.0  # s, beyond the usual
        self.own_delay = 0.0  # s of that, which the agent may cause by leaving out ticks
        self.is_port_slow = False
        self._offset = self._latest = math.inf  # our clock less the autopilot's: the least, and the last
        self._stamp = 0.0
        self._asked: list[int] = []
        self._ask_at = -math.inf

    def date(self, now: float, boot_ms: int) -> bool:
        """Returns whether the autopilot's clock has gone back."""
        stamp = boot_ms / 1000
        fell, self._stamp, self._latest = stamp < self._stamp - _REORDERING, stamp, now - stamp
        if fell or self._latest < self._offset:
            self._offset = self._latest
        excess = self._latest - self._offset - _USUAL
        self.excess, self.is_port_slow = excess if excess > 0 else 0.0, excess > self.own_delay
        return fell

    def poll(self, now: float) -> list[MAVLink_message]:
        if not self.excess or now < self._ask_at:
            return []
        self._ask_at, self._asked = now + _ASK_EVERY, [*self._asked[-3:], round(now * _NANO) or 1]
        return [time_query(self._asked[-1])]

    def take(self, now: float, answer: MAVLink_message) -> None:
        if answer.tc1 and answer.ts1 in self._asked:
            self._offset = max(self._offset, self._latest - (now - answer.ts1 / _NANO))
            self.excess = max(0.0, self._latest - self._offset - _USUAL)
            self.is_port_slow &= self.excess > 0
