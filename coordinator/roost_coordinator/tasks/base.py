"""A task restates the duties that it wants. It has no safety code: dispatch and the ledger decide what is flown."""

from collections.abc import Sequence
from typing import Protocol

from msgspec import Struct

from roost_coordinator.duty import Duty
from roost_coordinator.view import View


class Load(Struct, frozen=True):
    """The mean numbers that a task keeps busy for as long as the mission lasts."""

    aircraft: float = 0.0
    chargers: float = 0.0


class Task(Protocol):
    def wanted(self, view: View) -> Sequence[Duty]:
        """Those being flown too. A flight whose duty is left out goes home, and one whose duty changes is revised."""

    @property
    def finished(self) -> bool:
        """It will want nothing more."""

    @property
    def shortfall(self) -> str | None:
        """The first way in which it has not been served, in words for a user."""

    @property
    def load(self) -> Load: ...
