"""Who goes to the tanker for the sake of timed work: posts, escorts and rounds.

Nobody is taken off such work. An aircraft goes when its shift is over, or from its pad, if more of the work is coming
before a pad could have charged it.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from operator import itemgetter

from roost_coordinator.kernel.dispatch.pool import BOOK_AHEAD
from roost_coordinator.kernel.dispatch.refuelled import is_in_time
from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tanking import MANOEUVRING, charge_after_a_fill, is_fresh
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.flights.trips import flight_left, straight, straight_home
from roost_coordinator.kernel.refuelling.formation import Formation
from roost_coordinator.kernel.view import View
from roost_protocol.flight.config import LAUNCH_TIME
from roost_protocol.flight.vectors import ZERO, Vec, raised

_EARLY = 75.0  # s by which one that goes from its pad is to be back before its work
_WORTH_A_FILL = 20.0  # s of work
_WORTH_A_DETOUR = 180.0  # s that it could put its fill off by


class Rota:
    def __init__(self, formation: Formation, joining: float, turn: float) -> None:
        self._formation, self._joining, self._turn = formation, joining, turn
        self._filled: set[Aircraft] = set()  # and have neither worked nor landed since

    def note_fill(self, aircraft: Aircraft) -> None:
        self._filled.add(aircraft)

    def review(
        self, view: View, free: Iterable[Aircraft], queued: Sequence[Aircraft], busy: float
    ) -> tuple[list[Aircraft], dict[str, float]]:
        """Who is to go now, and when each will be full. The dock is taken for the next `busy` seconds."""
        self._filled = {each for each in self._filled if each.plan and not _works(each, view.now)}
        now, called, fills = view.now, [], {}
        if not view.unmanned:
            return [], {}
        dock_free = now + busy - self._turn if busy else now
        for aircraft in queued:
            shift = aircraft.shift if aircraft.shift and aircraft.shift.duty.kind is Work.FORMATION else None
            arrives = shift.begins if shift else now + self._way(aircraft, aircraft.report.position or ZERO, now)
            fills[aircraft.id] = dock_free = max(dock_free, arrives) + self._turn
        outings = (
            (*outing, each) for each in free if each not in self._filled and (outing := self._outing(each, view))
        )
        for leaves, arrives, latest, aircraft in sorted(outings, key=itemgetter(1)):
            docks = max(dock_free, arrives)
            if docks <= latest and self._is_wanted(aircraft, docks + self._turn, view):
                fills[aircraft.id] = docks + self._turn
                dock_free = docks + self._turn if aircraft.plan else dock_free
                if leaves <= now + NOTICE and self._is_due(aircraft, docks + self._turn, latest - arrives, view):
                    called.append(aircraft)
        return called, fills

    def waits_at_the_dock(self, aircraft: Aircraft, view: View) -> bool:
        """There it stays full until its work is near. It lands instead if there is time for that."""
        kept_back = [view.claim_on(each) for each in view.fleet.values() if each.plan is None and is_fresh(each)]
        duties = (
            each
            for each in _open_to(aircraft, view.unmanned)
            if is_in_time(view.now, aircraft, each) or each not in kept_back
        )
        duty = min(duties, key=lambda each: each.work.begins, default=None)
        if duty is None or view.has_time_to_land(aircraft, duty) or view.is_wanted_for_other_work(aircraft):
            return False
        from_a_pad = view.trip(aircraft, duty.work.origin)
        here = aircraft.report.position or ZERO
        way = straight(here, duty.work.origin, aircraft.navigator.cruise) + MANOEUVRING
        return duty.work.begins - view.now > max(way, (from_a_pad.out if from_a_pad else 0.0) + BOOK_AHEAD) + NOTICE

    def _outing(self, aircraft: Aircraft, view: View) -> tuple[float, float, float] | None:
        """When it could set off and be at the dock, and by when it must be, if it is still to reach a pad unfilled."""
        now, plan, shift, left = view.now, aircraft.plan, aircraft.shift, flight_left(aircraft)
        dock, charge = self._formation.track.dock, aircraft.landing(now, plan)[1] if plan else aircraft.charge
        if dock is None or charge >= charge_after_a_fill(aircraft, dock) or (plan is None and aircraft.is_full):
            return None
        if plan is None:
            leaves, here = max(now, aircraft.rests_until), raised(aircraft.pad.at, 0.0)
            runs_out, arrives = leaves + left, leaves + LAUNCH_TIME + self._way(aircraft, here, leaves)
            runs_out -= self._turn  # it can charge on, so it sets off only with time to queue
        elif shift and shift.ends > now and not shift.duty.is_timed:
            return None
        else:
            leaves = max(now, shift.ends) if shift else now
            if plan.route.use(leaves + 2 * NOTICE) in (None, "land"):
                return None
            runs_out = max(now, plan.route.begins) + left
            arrives = leaves + self._way(aircraft, plan.route.position(leaves), leaves)
        pad = (plan or aircraft).pad.at
        home = straight_home(self._formation.tanker_at(arrives), pad, aircraft.navigator.cruise)
        return leaves, arrives, runs_out - home - self._joining

    def _way(self, aircraft: Aircraft, start: Vec, leaves: float) -> float:
        seconds = 0.0
        for _ in range(3):
            seconds = straight(start, self._formation.tanker_at(leaves + seconds), aircraft.navigator.cruise)
        return seconds + MANOEUVRING

    def _is_wanted(self, aircraft: Aircraft, filled: float, view: View) -> bool:
        """Whether it would be at some work that has no aircraft yet, and sooner than by its pad."""
        for duty in _open_to(aircraft, view.unmanned):
            way = view.trip(aircraft, duty.work.origin)
            by_pad = view.charged_at(aircraft) + way.out if way else math.inf
            by_tanker = max(duty.work.begins, self._back_at(aircraft, duty, filled))
            if by_tanker + _WORTH_A_FILL < min(by_pad, duty.work.ends):
                return True
        return False

    def _is_due(self, aircraft: Aircraft, filled: float, slack: float, view: View) -> bool:
        """One in the air goes at once, unless work needs it now. One on a pad goes just in time for its next work."""
        claim = view.claim_on(aircraft)
        coming = claim if claim in view.unmanned else None
        if aircraft.plan:
            is_needed_now = coming and not is_in_time(view.now, aircraft, coming)
            return aircraft.report.state == "air" and not (is_needed_now and slack > _WORTH_A_DETOUR)
        if coming is None or not aircraft.can_launch(view.now):
            return False
        back, way = self._back_at(aircraft, coming, filled), view.trip(aircraft, coming.work.origin)
        is_sooner = way is not None and max(back, coming.work.begins) < view.charged_at(aircraft) + way.out
        return is_sooner and coming.work.begins <= back + _EARLY

    def _back_at(self, aircraft: Aircraft, duty: Duty, filled: float) -> float:
        return filled + straight(self._formation.tanker_at(filled), duty.work.origin, aircraft.navigator.cruise)


def _works(aircraft: Aircraft, now: float) -> bool:
    shift = aircraft.shift
    return shift is not None and shift.duty.kind is not Work.FORMATION and shift.begins <= now


def _open_to(aircraft: Aircraft, duties: Collection[Duty]) -> Iterable[Duty]:
    return (each for each in duties if aircraft.spec.meets(each.needs) and aircraft.navigator.cruise >= each.speed)
