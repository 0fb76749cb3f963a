"""One aircraft's turn at the dock. Each step waits for the aircraft's own report, and has a time-out."""

from typing import Literal

from roost_coordinator.kernel.refuelling.formation import Formation
from roost_coordinator.kernel.refuelling.member import Member
from roost_protocol.flight.config import Extent
from roost_protocol.flight.vectors import across

Step = Literal["cleared", "in position", "leaving", "clear"]

_AT_THE_DOCK = Extent(10.0, 3.0)
_PATIENCE = 30.0


class Docking:
    def __init__(self, member: Member, formation: Formation, service: float) -> None:
        self.member, self._formation, self._service = member, formation, service
        self.step: Step = "cleared"
        self.is_filled = False
        self._since = member.settled_at

    def advance(self, now: float, *, may_stay: bool) -> str | None:
        """Returns what went wrong, if a step has timed out. One that `may_stay` keeps the dock once it is full."""
        waited = now - self._since
        if self.step == "cleared":
            if waited >= 0 and self._is_at_the_dock(now):
                self.step, self._since = "in position", now
            elif waited > _PATIENCE:
                self.break_off(now)
                return "it did not get into position"
        elif self.step == "in position":
            self.is_filled |= waited >= self._service - 2.0 and self.member.aircraft.is_full
            if self.is_filled:
                if not may_stay:
                    self.break_off(now)
            elif waited > 2 * self._service + _PATIENCE:
                self.break_off(now)
                return "no fuel came"
        elif self.step == "leaving" and (waited > _PATIENCE or not self._is_at_the_dock(now)):
            self.step = "clear"
            return "it is not known to be clear of the dock" if waited > _PATIENCE else None
        return None

    def break_off(self, now: float) -> None:
        if self.step in ("cleared", "in position"):
            self.step, self._since = "leaving", now

    def _is_at_the_dock(self, now: float) -> bool:
        """As last reported."""
        aircraft = self.member.aircraft
        here, dock = aircraft.report.position, self._formation.tanker_at(min(now, aircraft.heard))
        near = here is not None and across(here, dock) <= _AT_THE_DOCK.horizontal
        return near and here is not None and abs(here[2] - dock[2]) <= _AT_THE_DOCK.vertical
