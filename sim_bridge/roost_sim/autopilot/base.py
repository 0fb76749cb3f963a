"""What the simulation asks of an autopilot, whatever its firmware."""

from typing import Protocol

from roost_sim.autopilot.port import Port


class Autopilot(Protocol):
    port: Port

    def steer(self, now: float) -> None:
        """Obeys what has come in, and sets the aircraft's demand for the step that begins at `now`."""

    def observe(self, now: float) -> None:
        """Sees where the step that ends at `now` has left the aircraft, and sends the telemetry that is due."""

    def take_over(self) -> None:
        """The pilot switches to a mode that hovers."""

    def hand_back(self) -> None:
        """The pilot leaves it hovering, for the operator's `handback`."""

    @property
    def obeys_setpoints(self) -> bool: ...
