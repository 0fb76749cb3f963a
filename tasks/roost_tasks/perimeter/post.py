"""The shifts that one post wants.

It has its own series of relief times, one period apart. A shift asks to end on that series. One that must end sooner
only moves the next shift's start, so the spread of reliefs comes back by itself.
"""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from roost_coordinator.kernel.duty import HOLDING, Duty, DutyKey, Shift, Work
from roost_coordinator.kernel.planning import EXTENSION, LAST_MOMENT, OVERLAP, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.service import WATCH, first_due
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import across, flat
from roost_protocol.links.messages import Look
from roost_tasks.following.cover import CoverWatch
from roost_tasks.perimeter.place import SHORTEST_SHIFT, Place
from roost_tasks.perimeter.spec import Perimeter

_WORTH_HURRYING = 12.0
_LEAST_OF_A_PERIOD = 0.35  # that is worth a flight
_BY_TANKER = 0.75  # of a period; after a shorter shift, the guard that it relieved would not be back yet


class _Forecast(Struct, frozen=True):
    """Coming shifts stay the same for most of a period, so they are not made anew in each round."""

    premises: object = None
    until: float = -math.inf
    duties: Sequence[Duty] = ()


class Post:
    def __init__(self, spec: Perimeter, index: int, place: Place, services: TaskServices, view: View) -> None:
        self.index, self.name, self.place = index, str(index + 1), place
        self.period = 0.0
        self.relief = 0.0  # any one of its relief times
        self.closed = False
        self._spec, self._services, self._ends = spec, services, view.mission.duration or math.inf
        self._time_to_man = first_due(view.mission, spec, spec.posts[index]) - spec.start
        self._cover = CoverWatch(max(spec.start, view.now) + self._time_to_man)
        self._turn = 0  # of the latest shift granted
        self._withdrawn: set[DutyKey] = set()
        self._forecast = _Forecast()

    def guards(self, shifts: Sequence[Shift]) -> Sequence[Shift]:
        """Of the shifts granted for it, those that it still counts on."""
        return [shift for shift in shifts if shift.duty.key not in self._withdrawn] if self._withdrawn else shifts

    def give_up(self, guard: Shift, now: float) -> None:
        """It is then filled as any empty post is."""
        self._withdrawn.add(guard.duty.key)
        self._cover = CoverWatch(now + self._time_to_man)

    def duties(self, granted: Sequence[Shift], view: View) -> list[Duty]:
        now, duties, heard = view.now, [], []
        for shift in self.guards(granted):
            self._turn = max(self._turn, shift.duty.key[2])
            if shift.duty.work.origin != self.place.spot:
                continue
            if view.in_touch(shift.vehicle):
                heard.append(shift)
            else:
                duties.append(shift.duty)
        heard.sort(key=attrgetter("begins"))
        if (lapsed := self._cover.lapsed_at(now, heard)) is not None and lapsed < self._ends:
            self._services.fall_short(self._spec.id, f"post {self.name} is empty at {lapsed:.0f} s", uncovered=True)
        if heard and not view.fleet_is_tight and self._is_in_no_hurry(heard[0], now):
            self._withdrawn.add(heard[0].duty.key)
            return duties  # for one round, in which its airspace is freed
        covered, is_manned = now, bool(heard or duties)
        for shift in heard:
            successors = [other for other in heard if (other.ends, other.begins) > (shift.ends, shift.begins)]
            if successors and shift.ends - now > LAST_MOMENT and successors[0].begins + OVERLAP < now:
                continue
            duties.append(self._until_relieved(shift, successors[0].begins if successors else None, now))
            covered = max(covered, shift.ends)
        if not is_manned and (guard := self._held_here(view)):
            return [self._stay_on(guard, view)]
        return [*duties, *self._foreseen(covered if is_manned else None, view)]

    def _held_here(self, view: View) -> str | None:
        """An aircraft that the operator held at this post, and has just let go on."""
        for shift in view.shifts(HOLDING):
            aircraft, (east, north, up) = view.fleet[shift.vehicle], shift.duty.work.destination
            is_here = across((east, north), self.place.spot) <= WATCH.horizontal
            is_here &= abs(up - self._spec.altitude) <= WATCH.vertical
            if is_here and aircraft.available and aircraft.takes_orders(view.now) and view.now < self._ends:
                return shift.vehicle
        return None

    def _stay_on(self, guard: str, view: View) -> Duty:
        """Until the first relief time that another aircraft could make."""
        first = next(self._coming(None, view))
        work = Route(self.place.spot, view.now).held(self._shift_end(view.now + self.place.trip.out, False), "work")
        return replace(first, work=work, minimum=min(LAST_MOMENT, work.duration), vehicle=guard, exclusive=True)

    def _is_in_no_hurry(self, first: Shift, now: float) -> bool:
        """A relief whose guard is gone, and that would wait on its pad for the guard's time to be up."""
        return first.duty.relieves is not None and first.duty.work.begins > now + self.place.trip.out + _WORTH_HURRYING

    def _until_relieved(self, shift: Shift, relieved: float | None, now: float) -> Duty:
        """A guard stays on for a late relief, unless its charge or other traffic has cut its shift short already."""
        is_settled = shift.ends - now > LAST_MOMENT if relieved is None else relieved <= shift.ends
        if is_settled or shift.ends >= self._ends or shift.ends < (work := shift.duty.work).ends - 1.0:
            return shift.duty
        longer = work.held(min(work.ends + EXTENSION if relieved is None else relieved + OVERLAP, self._ends), "work")
        return replace(shift.duty, work=longer, minimum=min(shift.ends + OVERLAP, longer.ends) - shift.begins)

    def _foreseen(self, covered: float | None, view: View) -> Sequence[Duty]:
        premises = covered, self._turn, view.fleet_is_tight, self.place, self.period, self.relief
        if premises != self._forecast.premises or view.now >= self._forecast.until:
            duties, until = list(self._coming(covered, view)), -math.inf
            if duties and covered is not None:
                ends = duties[-1].work.ends
                one_more = ends - self.period - self.place.turnaround if ends < self._ends else math.inf
                until = min(covered - OVERLAP - self.place.trip.out, one_more)
            self._forecast = _Forecast(premises, until, duties)
        return self._forecast.duties

    def _coming(self, covered: float | None, view: View) -> Iterator[Duty]:
        """Shifts as far ahead as an aircraft that left now would be away, so that enough are kept back for them."""
        now, spec, place, dropped = view.now, self._spec, self.place, self._spec.drop_order
        turn, horizon = self._turn, now + self.period + place.turnaround
        watched = spec.watch[self.index] if spec.watch else None
        while (covered or now) < self._ends:
            begins = max(spec.start, now) if covered is None else covered - OVERLAP
            # A flight that is early or short makes the next one so. With none to spare, only a gap ends that.
            keeps_in_step = view.fleet_is_tight and turn > 0
            ends = self._shift_end(max(begins, now + place.trip.out), covered is not None or keeps_in_step)
            if keeps_in_step:
                begins = max(begins, ends - place.trip.stay)
            turn += 1
            yield Duty(
                key=(spec.id, self.name, turn),
                priority=spec.priority,
                work=Route(place.spot, begins).held(ends, "work"),
                minimum=min(_LEAST_OF_A_PERIOD * self.period, ends - begins),
                leeway=place.leeway,
                relieves=covered,
                kind=Work.STAND,
                dispensable=len(dropped) - dropped.index(self.index) if self.index in dropped else 0,
                looks=(Look(flat(place.spot), watched),) if watched else (),
                tentative=turn > self._turn + 1,
            )
            if ends > horizon:
                return
            covered = ends

    def _shift_end(self, begins: float, relief: bool) -> float:
        shortest = self.period * (_BY_TANKER if self.place.trip.by_tanker else 0.5)
        soonest = begins + (shortest if relief else min(SHORTEST_SHIFT, self.period / 2))
        ends = self.relief + math.ceil((soonest - self.relief) / self.period) * self.period
        # Stay to the very end if the charge allows, in place of a relief for a last few moments.
        return self._ends if self._ends - begins <= self.place.longest_shift else min(ends, self._ends)
