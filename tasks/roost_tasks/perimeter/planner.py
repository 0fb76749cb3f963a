"""Spreads the reliefs of a ring of posts evenly in time, in the engine's order, so that few spares are needed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from operator import attrgetter

from roost_coordinator.kernel.duty import Duty, Shift
from roost_coordinator.kernel.engine_requests import Json, failure
from roost_coordinator.kernel.planning import Load, TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_engines.perimeter import replacement_order
from roost_mission.model import Event, Position
from roost_protocol.flight.vectors import XY
from roost_tasks.perimeter.intruders import Intruders
from roost_tasks.perimeter.place import SHORTEST_SHIFT, TRAFFIC, Place, based_at, place_for
from roost_tasks.perimeter.post import Post
from roost_tasks.perimeter.spec import Intruder, Perimeter, neighbours

_NEW_PERIOD = 0.04  # the share by which the time on a post must change


class PerimeterPlanner(TaskPlanner):
    endless = True

    def __init__(self, spec: Perimeter, services: TaskServices, view: View) -> None:
        self._spec, self._services, self._zones = spec, services, view.zones
        places = self._places(range(len(spec.posts)), view)
        self._posts = [Post(spec, index, place, services, view) for index, place in places.items()]
        self._load = self._total_load()
        self._intruders = Intruders(spec, services, view.now, self._withdraw_guard)
        self.live_subjects = self._intruders.chases
        self._solution = Json()
        self._ticket = (
            services.engines.ask(partial(dict, self._problem(view)), spec.method, 1.0) if self._posts else None
        )

    @property
    def load(self) -> Load:
        return self._load

    def handle(self, event: Event, view: View) -> None:
        if isinstance(event, Position) and event.task == self._spec.id:
            self._intruders.sight(event, view)
        elif isinstance(event, Intruder) and event.task == self._spec.id and not event.live:
            self._intruders.track(event, view)

    def follow_site(self, view: View) -> None:
        if self._ticket is None and view.zones is not self._zones:
            self._move_posts(view)

    def wanted(self, view: View) -> Sequence[Duty]:
        self.finished = view.now >= (view.mission.duration or math.inf)
        if self._ticket is not None:
            if (solution := self._services.engines.answer(self._ticket)) is None:
                return []
            self._spread_reliefs(solution, view)
        self.follow_site(view)
        duties, shifts = list(self._intruders.duties(view)), self._shifts_by_post(view)
        for post in self._posts:
            if not post.closed:
                duties += post.duties(shifts[post.name], view)
        return duties

    def _shifts_by_post(self, view: View) -> dict[str, list[Shift]]:
        shifts = defaultdict(list)
        for shift in view.shifts(self._spec.id):
            shifts[shift.duty.key[1]].append(shift)
        return shifts

    def _withdraw_guard(self, crossing: XY, view: View) -> str | None:
        """The fuller of the two beside an intruder."""
        beside, shifts = neighbours(self._spec, crossing), self._shifts_by_post(view)
        guards = [
            (shift, post)
            for post in self._posts
            if post.index in beside
            for shift in post.guards(shifts[post.name])
            if shift.begins <= view.now and view.in_touch(shift.vehicle)
        ]
        if not guards:
            return None
        guard, post = max(guards, key=lambda pair: view.fleet[pair[0].vehicle].charge)
        post.give_up(guard, view.now)
        return guard.vehicle

    def _places(self, indices: Sequence[int], view: View) -> dict[int, Place]:
        """Of the posts that can be held."""
        spec, based, places = self._spec, based_at(view), {}
        for index in indices:
            found = place_for(spec.posts[index], spec.altitude, view, based)
            if isinstance(found, Place):
                places[index] = found
            else:
                self._services.fall_short(spec.id, f"post {index + 1} cannot be held: {found}")
        return places

    def _move_posts(self, view: View) -> None:
        self._zones, stay = view.zones, self._shortest_stay()
        places = self._places(range(len(self._spec.posts)), view)
        if opened := places.keys() - {post.index for post in self._posts}:
            posts = [*self._posts, *(Post(self._spec, n, places[n], self._services, view) for n in opened)]
            self._posts, self._solution = sorted(posts, key=attrgetter("index")), Json()
        for post in self._posts:
            post.closed, post.place = post.index not in places, places.get(post.index, post.place)
        self._load = self._total_load()
        if opened or not math.isclose(stay, self._shortest_stay(), rel_tol=_NEW_PERIOD):
            self._spread_reliefs(self._solution, view)

    def _shortest_stay(self) -> float:
        return min((post.place.trip.stay for post in self._posts), default=0.0)

    def _total_load(self) -> Load:
        loads = [post.place.load for post in self._posts]
        return Load(sum(load.aircraft for load in loads), sum(load.chargers for load in loads))

    def _problem(self, view: View) -> Json:
        """Charge is counted here in seconds on the post."""
        return {
            "kind": "perimeter",
            "posts": len(self._posts),
            "spares": max(0, len(view.mission.vehicles) - len(self._posts)),
            "turnaround": max(post.place.turnaround for post in self._posts) + TRAFFIC,
            "full": min(post.place.longest_period for post in self._posts),
            "drain": 1.0,
            "reserve": 0.0,
            "gapless": True,
        }

    def _spread_reliefs(self, solution: Json, view: View) -> None:
        """A fleet that is too small for any interval still takes its turns in the paper's order."""
        posts, spec, self._ticket, self._solution = self._posts, self._spec, None, solution
        if "failed" in solution:
            self._services.fall_short(spec.id, str(failure(solution)))
        period = self._problem(view)["full"]
        stretch = spec.shifts == "longest" and spec.method == "default"
        if not stretch:
            period = min(period, max(solution.get("interval", math.inf) * len(posts), 2 * SHORTEST_SHIFT))
        manned = max(spec.start, view.now) + max(post.place.trip.out for post in posts)
        for turn, index in enumerate(solution.get("order") or replacement_order(len(posts)), 1):
            post = posts[index]
            rounds = post.place.longest_period // period if stretch else 1
            post.period, post.relief = period * max(1, rounds), manned + period * turn / len(posts)
