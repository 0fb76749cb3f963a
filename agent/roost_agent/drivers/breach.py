"""ArduCopter's planner finds no way home from a place that the fence forbids, and hovers there until it is empty.

So the planner is off for as long as a return is in breach. It then flies straight, and plans again once it is back in.
"""

import math

from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.outgoing import Address
from roost_agent.drivers.setup.rules import INT8

_PLANNER = "OA_TYPE"
_OFF, _DIJKSTRA = 0, 2
_REPEAT = 0.95  # s


class BreachedReturn:
    def __init__(self) -> None:
        self._known: float | None = None
        self._owners: float | None = None  # while it is put aside
        self._send_at = -math.inf

    @property
    def is_active(self) -> bool:
        return self._owners is not None

    def take(self, parameter: MAVLink_message) -> None:
        if parameter.param_id == _PLANNER:
            self._known = parameter.param_value

    def poll(self, now: float, to: Address, *, is_stuck: bool, plans: bool) -> list[MAVLink_message]:
        """An agent that started in the air has read nothing, so it goes by whether the mission `plans` returns."""
        if is_stuck and self._owners is None:
            self._owners = (_DIJKSTRA * plans if self._known is None else self._known) or None
        if self._owners is None:
            return []
        wanted = _OFF if is_stuck else self._owners
        if self._known == wanted:
            self._owners = self._owners if is_stuck else None
            return []
        if now < self._send_at:
            return []
        self._send_at, self._known = now + _REPEAT, None
        return [to.message(mavlink.MAVLink_param_set_message, _PLANNER.encode(), wanted, INT8)]
