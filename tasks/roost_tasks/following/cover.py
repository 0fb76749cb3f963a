"""Notices when a post or a subject has no aircraft, by the shifts of those that are in touch."""

from collections.abc import Iterable
from operator import attrgetter

from roost_coordinator.kernel.duty import Shift

_COMING_AND_GOING = 2.0  # s for which aircraft are within reach, though not at work


class CoverWatch:
    def __init__(self, due: float) -> None:
        self._due = due  # by when the first aircraft must be there
        self._until = due

    def lapsed_at(self, now: float, shifts: Iterable[Shift]) -> float | None:
        """To be called once a round."""
        until = max(self._due, min(self._until, now))
        for shift in sorted(shifts, key=attrgetter("begins")):
            if shift.begins <= until + (_COMING_AND_GOING if until > self._due else 0.0):
                until = max(until, shift.ends)
        self._until = until
        return until if until < now else None
