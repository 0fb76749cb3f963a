"""Holds posts. Reliefs are spread evenly in time, in the engine's order, so that few spare aircraft are needed.

Each post has its own series of relief times, one period apart. A shift asks to end on that series. One that must end
sooner only moves the next shift's start, so the spread comes back by itself.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from roost_coordinator.duty import Duty, Shift
from roost_coordinator.tasks.base import Load
from roost_coordinator.view import Trip, View
from roost_engines import perimeter as engine
from roost_mission.model import Perimeter
from roost_mission.service import WATCH, post_due
from roost_protocol.config import Extent
from roost_protocol.route import Route
from roost_protocol.vectors import XY, Vec, across, raised

OVERLAP = 3.0  # s for which the relief and the guard are both on the spot

_TRAFFIC = 12.0  # s of each flight kept for other traffic
_SHORTEST_SHIFT = 30.0
_EXTENSION = 30.0  # s more that a guard is asked for, when its relief is late
_LAST_MOMENT = 12.0


@dataclass(slots=True)
class _Post:
    name: str
    spot: Vec
    leeway: Extent
    trip: Trip
    held_until: float  # at first, the time by which it must be reached
    period: float = 0.0
    relief: float = 0.0  # any one of its relief times
    turn: int = 0  # of the latest shift granted


class PerimeterTask:
    def __init__(self, spec: Perimeter, view: View) -> None:
        self.finished = False
        self.shortfall: str | None = None
        self._spec = spec
        self._ends = view.mission.duration or math.inf
        posts = (self._post(number, at, view) for number, at in enumerate(spec.posts, 1))
        self._posts = [post for post in posts if post]
        if self._posts:
            self._spread_reliefs(view)

    @property
    def load(self) -> Load:
        flights = [(post.trip, 1 / (post.trip.stay - _TRAFFIC - OVERLAP)) for post in self._posts]
        away = sum(_turnaround(trip) * rate for trip, rate in flights)
        return Load(len(flights) + away, sum(trip.recharge * rate for trip, rate in flights))

    def wanted(self, view: View) -> Sequence[Duty]:
        self.finished = view.now >= self._ends
        shifts: dict[str, list[Shift]] = {post.name: [] for post in self._posts}
        for shift in view.shifts(self._spec.id):
            shifts[shift.duty.key[1]].append(shift)
        return [duty for post in self._posts for duty in self._duties(post, shifts[post.name], view)]

    def _post(self, number: int, at: XY, view: View) -> _Post | None:
        """A post on the very edge of a zone, or at the ceiling, is held from as near as is safe."""
        spec, tube = self._spec, view.layers.tube
        free, height = view.roadmap.nearest_free(at), min(spec.altitude, view.layers.top)
        leeway = Extent(WATCH.horizontal - across(free, at) if free else 0.0, WATCH.vertical - (spec.altitude - height))
        if free is None or leeway.horizontal < tube.horizontal:
            cause = "it is in a keep-out or outside the fence"
        elif leeway.vertical < tube.vertical:
            cause = "it is above the ceiling"
        elif (trip := view.usual_trip(raised(free, height))) and trip.stay >= _SHORTEST_SHIFT + _TRAFFIC:
            return _Post(str(number), raised(free, height), leeway, trip, post_due(view.mission, spec, at))
        else:
            cause = "no vehicle can fly there, stay and come back"
        self.shortfall = self.shortfall or f"{spec.id}: post {number} cannot be held: {cause}"
        return None

    def _spread_reliefs(self, view: View) -> None:
        posts = self._posts
        longest = min(post.trip.stay for post in posts) - _TRAFFIC - OVERLAP
        # Charge is counted here in seconds on the post.
        problem = engine.Problem(
            posts=len(posts),
            spares=max(0, len(view.mission.vehicles) - len(posts)),
            turnaround=max(_turnaround(post.trip) for post in posts) + _TRAFFIC,
            full=longest,
            drain=1.0,
            reserve=0.0,
            gapless=True,
        )
        answer = engine.solve(problem).answer or engine.Answer(engine.replacement_order(len(posts)), math.inf)
        period = longest
        if self._spec.shifts == "shortest":
            period = min(longest, max(answer.interval * len(posts), 2 * _SHORTEST_SHIFT))
        manned = max(self._spec.start, view.now) + max(post.trip.out for post in posts)
        for turn, index in enumerate(answer.order, 1):
            post = posts[index]
            rounds = (post.trip.stay - _TRAFFIC - OVERLAP) // period if self._spec.shifts == "longest" else 1
            post.period, post.relief = period * max(1, rounds), manned + period * turn / len(posts)

    def _duties(self, post: _Post, shifts: list[Shift], view: View) -> Iterator[Duty]:
        now = view.now
        post.turn = max([post.turn, *(shift.duty.key[2] for shift in shifts)])
        heard = sorted((shift for shift in shifts if view.in_touch(shift.vehicle)), key=lambda shift: shift.begins)
        self._note_gaps(post, heard, now)
        yield from (shift.duty for shift in shifts if shift not in heard)
        covered = now
        for shift in heard:
            successors = [other for other in heard if other.ends > shift.ends]
            if any(other.begins + OVERLAP < now for other in successors) and shift.ends - now > _LAST_MOMENT:
                continue
            relieved = shift.ends >= self._ends or any(other.begins <= shift.ends for other in successors)
            yield shift.duty if relieved else self._extended(shift, now)
            covered = max(covered, shift.ends)
        yield from self._coming(post, covered if heard else None, now)

    def _note_gaps(self, post: _Post, heard: list[Shift], now: float) -> None:
        if begun := [shift.ends for shift in heard if shift.begins <= min(now, post.held_until)]:
            post.held_until = max(begun)
        if post.held_until < min(now, self._ends):
            self.shortfall = self.shortfall or f"{self._spec.id}: post {post.name} is empty at {post.held_until:.0f} s"

    def _extended(self, shift: Shift, now: float) -> Duty:
        work = shift.duty.work
        if shift.ends - now > _LAST_MOMENT or shift.ends < work.ends - 1.0:
            return shift.duty
        longer = work.held(min(work.ends + _EXTENSION, self._ends), "work")
        return replace(shift.duty, work=longer, minimum=min(shift.ends + OVERLAP, longer.ends) - shift.begins)

    def _coming(self, post: _Post, covered: float | None, now: float) -> Iterator[Duty]:
        """Shifts as far ahead as an aircraft that left now would be away, so that enough are kept back for them."""
        turn, horizon = post.turn, now + post.period + _turnaround(post.trip)
        while (covered or now) < self._ends:
            begins = max(self._spec.start, now) if covered is None else covered - OVERLAP
            ends = self._shift_end(post, max(begins, now + post.trip.out), covered is not None)
            turn += 1
            yield Duty(
                key=(self._spec.id, post.name, turn),
                priority=self._spec.priority,
                work=Route(post.spot, begins).held(ends, "work"),
                minimum=min(0.35 * post.period, ends - begins),
                leeway=post.leeway,
                relieves=covered,
                standing=True,
                tentative=turn > post.turn + 1,
            )
            if ends > horizon:
                return
            covered = ends

    def _shift_end(self, post: _Post, begins: float, relief: bool) -> float:
        soonest = begins + (post.period / 2 if relief else min(_SHORTEST_SHIFT, post.period / 2))
        ends = post.relief + math.ceil((soonest - post.relief) / post.period) * post.period
        # Stay to the very end if the charge allows, in place of a relief for a last few moments.
        return self._ends if self._ends - begins <= post.trip.stay - _TRAFFIC else min(ends, self._ends)


def _turnaround(trip: Trip) -> float:
    return trip.back + trip.recharge + trip.out
