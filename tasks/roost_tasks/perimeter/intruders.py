"""Follows those who cross a perimeter, by their tracks or by live positions."""

from collections.abc import Callable, Iterator

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, Work
from roost_coordinator.kernel.planning import FRESH, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.model import Position
from roost_mission.walks import walk
from roost_protocol.flight.vectors import XY
from roost_tasks.following.chase import Chase
from roost_tasks.following.follow import Follow
from roost_tasks.following.follower import Follower
from roost_tasks.perimeter.spec import RUNNING, Intruder, Perimeter, intruder_due

_NEWS = 3.0  # s; an older event is being gone over again, after a restart
_OUT_OF_SIGHT = 30.0  # s with no position, after which a live intruder is let go


class Intruders:
    def __init__(
        self, spec: Perimeter, services: TaskServices, began: float, withdraw_guard: Callable[[XY, View], str | None]
    ) -> None:
        """`withdraw_guard` frees a guard beside a crossing, if there is one, and names it."""
        self.chases: dict[str, Chase] = {}
        self._spec, self._services, self._began, self._withdraw_guard = spec, services, began, withdraw_guard
        self._tracked: list[Follow] = []
        self._first_guards: dict[Follower, str | None] = {}  # until a duty is granted

    def track(self, event: Intruder, view: View) -> None:
        way, due = walk(event.track, event.speed, event.at), intruder_due(view.mission, self._spec, event)
        follow = Follow(self._spec, f"intruder {len(self._tracked) + 1}", way, due, view)
        is_news = view.now - event.at < _NEWS and follow.stretches
        self._tracked.append(follow)
        self._first_guards[follow] = self._withdraw_guard(event.track[0], view) if is_news else None

    def sight(self, event: Position, view: View) -> None:
        name = event.subject
        if name not in self.chases and len(self.chases) < len(view.fleet):
            crossing = Intruder(event.task, (event.point,), RUNNING, at=event.at)
            due = intruder_due(view.mission, self._spec, crossing)
            chase = self.chases[name] = Chase(
                self._spec, "intruder", f"live {name}", event.point, due, _OUT_OF_SIGHT, view
            )
            is_followed = any(shift.duty.key[1] == chase.name for shift in view.shifts(self._spec.id))
            self._first_guards[chase] = None if is_followed else self._withdraw_guard(event.point, view)
        if name in self.chases:
            self.chases[name].see(event.at, event.point)

    def duties(self, view: View) -> Iterator[Duty]:
        shifts = view.shifts(self._spec.id)
        for name in [name for name, chase in self.chases.items() if chase.is_over(view.now)]:
            self._first_guards.pop(self.chases.pop(name), None)
        followers: list[Follower] = [*self._tracked, *self.chases.values()]
        for follower in (each for each in followers if not each.is_over(view.now)):
            for duty in follower.duties(view):
                if any(shift.duty.key == duty.key for shift in shifts):
                    self._first_guards.pop(follower, None)
                    yield duty
                else:
                    yield replace(duty, vehicle=self._first_guards.get(follower))
            if (at := follower.missed_at) is not None:
                self._services.fall_short(self._spec.id, f"an intruder is not followed at {at:.0f} s", uncovered=True)
        if view.now < self._began + FRESH:  # after a restart, until the next positions come
            known = {chase.name for chase in self.chases.values()}
            yield from (each.duty for each in shifts if each.duty.kind is Work.CHASE and each.duty.key[1] not in known)
