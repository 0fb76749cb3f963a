"""A person at the controls of real firmware, and what the agent sends it meanwhile."""

from math import inf

from pymavlink.dialects.v20 import all as mavlink

from roost_sim.autopilot.port import Port
from roost_sim.sitl.feed import Feed
from roost_sim.sitl.firmware import Firmware, Sticks
from roost_sim.world.aircraft import Aircraft

CENTRE = 1500

_SWITCH_ENDS = 1000, 2000  # both select the mode that hovers, and firmware acts on each throw
_TIME_TO_SHOW = 1.5  # s until a heartbeat has the new mode


class Cockpit:
    """The simulation takes it for the aircraft's autopilot."""

    def __init__(self, firmware: Firmware, aircraft: Aircraft, system: int) -> None:
        self.port = Port(system)
        self._firmware, self._aircraft = firmware, aircraft
        self._overheard: mavlink.MAVLink | None = None
        self._throttle, self._throws = firmware.idle_throttle, 0
        self._now, self._thrown_at = 0.0, -inf
        self._must_command = False
        self._mode: int | None = None

    @property
    def obeys_setpoints(self) -> bool:
        return self._mode == self._firmware.steered_mode and self._now > self._thrown_at + _TIME_TO_SHOW

    def steer(self, now: float) -> None:
        self.port.inbox.clear()

    def observe(self, now: float) -> None:
        self._now = now
        if not self._aircraft.armed:
            self._throttle = self._firmware.idle_throttle

    def take_over(self) -> None:
        self._throttle, self._throws, self._thrown_at = CENTRE, self._throws + 1, self._now
        self._must_command = not self._aircraft.airframe.radio
        if self._overheard is None:
            self._overheard = mavlink.MAVLink(None)
            self._overheard.robust_parsing = True

    def hand_back(self) -> None:
        """The sticks stay centred, so it hovers until the agent steers again."""
        self._overheard = None

    def overhear(self, from_agent: bytes) -> None:
        if self._overheard:
            self.port.inbox.extend(self._overheard.parse_buffer(from_agent) or ())

    def work(self, feed: Feed) -> Sticks | None:
        """With no radio there are no sticks, and a ground station changes the mode."""
        self._mode = feed.mode
        if self._must_command:
            self._must_command = False
            feed.command(
                mavlink.MAV_CMD_DO_SET_MODE, mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, *self._firmware.hover_mode
            )
        return Sticks(self._throttle, _SWITCH_ENDS[self._throws % 2]) if self._aircraft.airframe.radio else None
