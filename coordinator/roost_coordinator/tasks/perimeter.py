"""Holds posts. Reliefs are spread evenly in time, in the engine's order, so that few spare aircraft are needed.

Each post has its own series of relief times, one period apart. A shift asks to end on that series. One that must end
sooner only moves the next shift's start, so the spread comes back by itself.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from msgspec.structs import replace

from roost_coordinator.duty import Duty, DutyKey, Shift
from roost_coordinator.enquiries import Json, failure
from roost_coordinator.tasks.base import EXTENSION, LAST_MOMENT, OVERLAP, Desk, Load, Task
from roost_coordinator.tasks.chase import FRESH, Chase
from roost_coordinator.tasks.cover import Cover
from roost_coordinator.tasks.follow import Follow
from roost_coordinator.trips import Trip
from roost_coordinator.view import View
from roost_engines.perimeter import replacement_order
from roost_mission.model import Event, Intruder, Perimeter, Position
from roost_mission.service import RUNNING, WATCH, intruder_due, neighbours, post_due
from roost_mission.walks import walk
from roost_protocol.config import Extent
from roost_protocol.messages import Look
from roost_protocol.route import Route
from roost_protocol.vectors import XY, Vec, across, flat, raised

_TRAFFIC = 12.0  # s of each flight kept for other traffic
_NEWS = 3.0  # s; an older event is being gone over again, after a restart
_SHORTEST_SHIFT = 30.0
_WORTH_HURRYING = 12.0
_OUT_OF_SIGHT = 30.0  # s with no position, after which a live intruder is let go
_NEW_PERIOD = 0.04  # the share by which the time on a post must change


@dataclass(slots=True)
class _Post:
    index: int
    spot: Vec
    leeway: Extent
    trip: Trip
    cover: Cover
    period: float = 0.0
    relief: float = 0.0  # any one of its relief times
    turn: int = 0  # of the latest shift granted
    closed: bool = False

    @property
    def name(self) -> str:
        return str(self.index + 1)


class PerimeterTask(Task):
    endless = True

    def __init__(self, spec: Perimeter, desk: Desk, view: View) -> None:
        self._spec, self._desk, self._zones = spec, desk, view.zones
        self._ends = view.mission.duration or math.inf
        self._time_to_man = {n: post_due(view.mission, spec, at) - spec.start for n, at in enumerate(spec.posts)}
        places = ((n, self._place(n, view)) for n in range(len(spec.posts)))
        self._posts = [
            _Post(n, *place, Cover(max(spec.start, view.now) + self._time_to_man[n])) for n, place in places if place
        ]
        self._intruders: list[tuple[Follow, str | None]] = []
        self.chases: dict[str, Chase] = {}
        self._first_guards: dict[str, str | None] = {}
        self._began, self._solution = view.now, Json()
        self._withdrawn: set[DutyKey] = set()
        self._ticket = desk.enquiries.ask(partial(dict, self._problem(view)), spec.method, 1.0) if self._posts else None

    @property
    def load(self) -> Load:
        flights = [(post.trip, 1 / (post.trip.stay - _TRAFFIC - OVERLAP)) for post in self._posts]
        away = sum(_turnaround(trip) * rate for trip, rate in flights)
        return Load(len(flights) + away, sum(trip.recharge * rate for trip, rate in flights))

    def handle(self, event: Event, view: View) -> None:
        """The fuller of the two guards beside an intruder follows. Its post is then filled as any empty one is."""
        if isinstance(event, Position) and event.task == self._spec.id:
            self._sight(event, view)
        elif isinstance(event, Intruder) and event.task == self._spec.id and not event.live:
            way, due = walk(event.track, event.speed, event.at), intruder_due(view.mission, self._spec, event)
            follow = Follow(self._spec, f"intruder {len(self._intruders) + 1}", way, due, view)
            is_news = view.now - event.at < _NEWS and follow.stretches
            self._intruders.append((follow, self._withdraw_guard(event.track[0], view) if is_news else None))

    def _sight(self, event: Position, view: View) -> None:
        name = event.subject
        if name not in self.chases and len(self.chases) < len(view.fleet):
            crossing = Intruder(event.task, (event.point,), RUNNING, at=event.at)
            due = intruder_due(view.mission, self._spec, crossing)
            chase = self.chases[name] = Chase(self._spec, f"live {name}", event.point, due, _OUT_OF_SIGHT, view)
            is_followed = any(shift.duty.key[1] == chase.name for shift in self._shifts(view))
            self._first_guards[name] = None if is_followed else self._withdraw_guard(event.point, view)
        if name in self.chases:
            self.chases[name].see(event.at, event.point)

    def _withdraw_guard(self, crossing: XY, view: View) -> str | None:
        beside = {str(n + 1) for n in neighbours(self._spec, crossing)}
        guards = [
            shift
            for shift in self._shifts(view)
            if shift.duty.key[1] in beside and shift.begins <= view.now and view.in_touch(shift.vehicle)
        ]
        guard = max(guards, key=lambda shift: view.fleet[shift.vehicle].charge, default=None)
        for post in self._posts:
            if guard and post.name == guard.duty.key[1]:
                self._withdrawn.add(guard.duty.key)
                post.cover = Cover(view.now + self._time_to_man[post.index])
        return guard.vehicle if guard else None

    def wanted(self, view: View) -> Sequence[Duty]:
        self.finished = view.now >= self._ends
        if self._ticket is not None:
            if (solution := self._desk.enquiries.answer(self._ticket)) is None:
                return []
            self._spread_reliefs(solution, view)
        if view.zones is not self._zones:
            self._move_posts(view)
        shifts: dict[str, list[Shift]] = defaultdict(list)
        for shift in self._shifts(view):
            shifts[shift.duty.key[1]].append(shift)
        held = (post for post in self._posts if not post.closed)
        guarding = (duty for post in held for duty in self._duties(post, shifts[post.name], view))
        return [*self._pursuits(view), *self._live_pursuits(view), *guarding]

    def _shifts(self, view: View) -> list[Shift]:
        return [shift for shift in view.shifts(self._spec.id) if shift.duty.key not in self._withdrawn]

    def _pursuits(self, view: View) -> Iterator[Duty]:
        for follow, guard in self._intruders:
            if view.now < follow.ends + OVERLAP:
                follow.review(view)
                yield from follow.granted
                if duty := follow.duty(view.now, follow.open_from(view.now), follow.ends):
                    yield replace(duty, vehicle=guard if duty.key[2] == 1 else None)
                if follow.missed_at is not None:
                    self._desk.fall_short(self._spec.id, f"an intruder is not followed at {follow.missed_at:.0f} s")

    def _live_pursuits(self, view: View) -> Iterator[Duty]:
        self.chases = {name: chase for name, chase in self.chases.items() if not chase.is_over(view.now)}
        for name, chase in self.chases.items():
            for duty in chase.duties(view):
                if any(shift.duty.key == duty.key for shift in view.shifts(self._spec.id)):
                    self._first_guards[name] = None
                    yield duty
                else:
                    yield replace(duty, vehicle=self._first_guards[name])
            if chase.missed_at is not None:
                self._desk.fall_short(self._spec.id, f"an intruder is not followed at {chase.missed_at:.0f} s")
        if view.now < self._began + FRESH:  # after a restart, until the next positions come
            known = {chase.name for chase in self.chases.values()}
            yield from (each.duty for each in self._shifts(view) if each.duty.chases and each.duty.key[1] not in known)

    def _place(self, index: int, view: View) -> tuple[Vec, Extent, Trip] | None:
        """A post on the very edge of a zone, or at the ceiling, is held from as near as is safe."""
        spec, tube, at = self._spec, view.layers.tube, self._spec.posts[index]
        free, height = view.roadmap.nearest_free(at), min(spec.altitude, view.layers.lid)
        leeway = Extent(WATCH.horizontal - across(free, at) if free else 0.0, WATCH.vertical - (spec.altitude - height))
        if free is None or leeway.horizontal < tube.horizontal:
            cause = "it is in a keep-out or outside the fence"
        elif leeway.vertical < tube.vertical:
            cause = "it is above the ceiling" if height == view.layers.top else "the sky is to be kept clear there"
        elif (trip := view.usual_trip(raised(free, height))) and trip.stay >= _SHORTEST_SHIFT + _TRAFFIC:
            return raised(free, height), leeway, trip
        else:
            cause = "no vehicle can fly there, stay and come back"
        self._desk.fall_short(spec.id, f"post {index + 1} cannot be held: {cause}")
        return None

    def _move_posts(self, view: View) -> None:
        self._zones, stay = view.zones, min((post.trip.stay for post in self._posts), default=0.0)
        for post in self._posts:
            place = self._place(post.index, view)
            post.closed = place is None
            if place:
                post.spot, post.leeway, post.trip = place
        if self._posts and not math.isclose(stay, min(post.trip.stay for post in self._posts), rel_tol=_NEW_PERIOD):
            self._spread_reliefs(self._solution, view)

    def _problem(self, view: View) -> Json:
        """Charge is counted here in seconds on the post."""
        return {
            "kind": "perimeter",
            "posts": len(self._posts),
            "spares": max(0, len(view.mission.vehicles) - len(self._posts)),
            "turnaround": max(_turnaround(post.trip) for post in self._posts) + _TRAFFIC,
            "full": min(post.trip.stay for post in self._posts) - _TRAFFIC - OVERLAP,
            "drain": 1.0,
            "reserve": 0.0,
            "gapless": True,
        }

    def _spread_reliefs(self, solution: Json, view: View) -> None:
        """A fleet that is too small for any interval still takes its turns in the paper's order."""
        posts, spec, self._ticket, self._solution = self._posts, self._spec, None, solution
        if "failed" in solution:
            self._desk.fall_short(spec.id, str(failure(solution)))
        period = self._problem(view)["full"]
        stretch = spec.shifts == "longest" and spec.method == "default"
        if not stretch:
            period = min(period, max(solution.get("interval", math.inf) * len(posts), 2 * _SHORTEST_SHIFT))
        manned = max(spec.start, view.now) + max(post.trip.out for post in posts)
        for turn, index in enumerate(solution.get("order") or replacement_order(len(posts)), 1):
            post = posts[index]
            rounds = (post.trip.stay - _TRAFFIC - OVERLAP) // period if stretch else 1
            post.period, post.relief = period * max(1, rounds), manned + period * turn / len(posts)

    def _duties(self, post: _Post, shifts: list[Shift], view: View) -> Iterator[Duty]:
        now = view.now
        post.turn = max([post.turn, *(shift.duty.key[2] for shift in shifts)])
        shifts = [shift for shift in shifts if shift.duty.work.origin == post.spot]
        heard = sorted((shift for shift in shifts if view.in_touch(shift.vehicle)), key=lambda shift: shift.begins)
        if (lapsed := post.cover.lapsed_at(now, heard)) is not None and lapsed < self._ends:
            self._desk.fall_short(self._spec.id, f"post {post.name} is empty at {lapsed:.0f} s")
        yield from (shift.duty for shift in shifts if shift not in heard)
        if heard and _is_in_no_hurry(heard[0], post, now):
            self._withdrawn.add(heard[0].duty.key)
            return  # for one round, in which its airspace is freed
        covered = now
        for shift in heard:
            successors = [other for other in heard if (other.ends, other.begins) > (shift.ends, shift.begins)]
            if any(other.begins + OVERLAP < now for other in successors) and shift.ends - now > LAST_MOMENT:
                continue
            relieved = shift.ends >= self._ends or any(other.begins <= shift.ends for other in successors)
            yield shift.duty if relieved else self._extended(shift, now)
            covered = max(covered, shift.ends)
        yield from self._coming(post, covered if shifts else None, view)

    def _extended(self, shift: Shift, now: float) -> Duty:
        work = shift.duty.work
        if shift.ends - now > LAST_MOMENT or shift.ends < work.ends - 1.0:
            return shift.duty
        longer = work.held(min(work.ends + EXTENSION, self._ends), "work")
        return replace(shift.duty, work=longer, minimum=min(shift.ends + OVERLAP, longer.ends) - shift.begins)

    def _coming(self, post: _Post, covered: float | None, view: View) -> Iterator[Duty]:
        """Shifts as far ahead as an aircraft that left now would be away, so that enough are kept back for them."""
        now, dropped = view.now, self._spec.drop_order
        turn, horizon = post.turn, now + post.period + _turnaround(post.trip)
        while (covered or now) < self._ends:
            begins = max(self._spec.start, now) if covered is None else covered - OVERLAP
            # A flight that is early or short makes the next one so. With none to spare, only a gap ends that.
            keeps_in_step = view.fleet_is_tight and turn > 0
            ends = self._shift_end(post, max(begins, now + post.trip.out), covered is not None or keeps_in_step)
            if keeps_in_step:
                begins = max(begins, ends - post.trip.stay)
            turn += 1
            yield Duty(
                key=(self._spec.id, post.name, turn),
                priority=self._spec.priority,
                work=Route(post.spot, begins).held(ends, "work"),
                minimum=min(0.35 * post.period, ends - begins),
                leeway=post.leeway,
                relieves=covered,
                standing=True,
                dispensable=len(dropped) - dropped.index(post.index) if post.index in dropped else 0,
                looks=self._looks(post),
                tentative=turn > post.turn + 1,
            )
            if ends > horizon:
                return
            covered = ends

    def _looks(self, post: _Post) -> tuple[Look, ...]:
        watched = self._spec.watch[post.index] if self._spec.watch else None
        return (Look(flat(post.spot), watched),) if watched else ()

    def _shift_end(self, post: _Post, begins: float, relief: bool) -> float:
        soonest = begins + (post.period / 2 if relief else min(_SHORTEST_SHIFT, post.period / 2))
        ends = post.relief + math.ceil((soonest - post.relief) / post.period) * post.period
        # Stay to the very end if the charge allows, in place of a relief for a last few moments.
        return self._ends if self._ends - begins <= post.trip.stay - _TRAFFIC else min(ends, self._ends)


def _is_in_no_hurry(first: Shift, post: _Post, now: float) -> bool:
    """A relief whose guard is gone, and that would wait on its pad for the guard's time to be up."""
    return first.duty.relieves is not None and first.duty.work.begins > now + post.trip.out + _WORTH_HURRYING


def _turnaround(trip: Trip) -> float:
    return trip.back + trip.recharge + trip.out
