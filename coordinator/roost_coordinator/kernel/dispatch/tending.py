"""The order in which one round attends to the flights under way, each of them once."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from roost_coordinator.kernel.dispatch import refuelled
from roost_coordinator.kernel.dispatch.revisions import Reviser
from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.site import Site
from roost_coordinator.kernel.slicing import Present, Slices

_IMMINENT = 30.0  # s until its way is blocked


class Tending:
    def __init__(
        self,
        present: Present,
        fleet: Iterable[Aircraft],
        busy: Mapping[Aircraft, Duty],
        duties: Sequence[Duty],
        reviser: Reviser,
        site: Site,
        put_off: Collection[Aircraft],
    ) -> None:
        """The last round had no time for those that were `put_off`."""
        self._present, self._busy, self._duties, self._reviser, self._site = present, busy, duties, reviser, site
        self._put_off, self._first_turn = put_off, present.began
        self._found = {each: each.flight for each in fleet if each.proposed is None}
        self.left = {each: each.available for each, flight in self._found.items() if flight}

    def is_as_found(self, aircraft: Aircraft) -> bool:
        """The tasks have not seen an order that was given or answered since, so its aircraft waits for a round."""
        return aircraft.proposed is None and aircraft in self._found and aircraft.flight is self._found[aircraft]

    @property
    def has_been_interrupted(self) -> bool:
        """Since it last saw to what presses."""
        return self._present.now > self._first_turn

    def in_turn(self, fleet: Iterable[Aircraft]) -> Slices:
        for aircraft in filter(self.left.__contains__, fleet):
            if self.has_been_interrupted:
                yield from self.what_presses()
            if self._present.is_overtaken:
                return
            if aircraft in self.left:
                self._tend(aircraft)
                yield aircraft

    def what_presses(self) -> Slices:
        """Once a round outlasts its first turn, these go before all else. Until then, nothing holds them up."""
        self._first_turn, soon = math.inf, self._present.now + _IMMINENT
        blocked = {each: self._reviser.blocked_at(each) for each in self.left}
        put_off = self._put_off
        pressing = [each for each, at in blocked.items() if at < math.inf or each in put_off or not each.available]
        pressing.sort(key=lambda each: (min(blocked[each], soon), each not in put_off, blocked[each]))
        yield from self.in_turn(pressing)

    def _tend(self, aircraft: Aircraft) -> None:
        now, was_available = self._present.now, self.left.pop(aircraft)
        if not self.is_as_found(aircraft):
            return
        if not aircraft.available:
            self._reviser.restrain(now, aircraft)
        elif duty := self._busy.get(aircraft):
            until = refuelled.needed_until(now, aircraft, self._busy, self._duties, self._site)
            self._reviser.tend(now, aircraft, duty, until)
        elif was_available:  # or else its task may yet want it
            self._reviser.tend(now, aircraft, None)
