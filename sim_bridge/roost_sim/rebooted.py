"""An autopilot that was switched on after the world began, and so has a clock of its own."""

from roost_sim.autopilot.base import Autopilot


class Rebooted:
    def __init__(self, autopilot: Autopilot, at: float) -> None:
        self.port, self._autopilot, self._at = autopilot.port, autopilot, at
        self.port.inbox.clear()

    def steer(self, now: float) -> None:
        self._autopilot.steer(now - self._at)

    def observe(self, now: float) -> None:
        self._autopilot.observe(now - self._at)

    def take_over(self) -> None:
        self._autopilot.take_over()

    def hand_back(self) -> None:
        self._autopilot.hand_back()

    @property
    def obeys_setpoints(self) -> bool:
        return self._autopilot.obeys_setpoints
