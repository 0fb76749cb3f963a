"""Follows those who cross a perimeter, by their tracks or by live positions."""

from collections.abc import Callable, Iterator

from msgspec.structs import replace

from roost_coordinator.duty import Duty
from roost_coordinator.tasks.base import OVERLAP, Desk
from roost_coordinator.tasks.chase import FRESH, Chase
from roost_coordinator.tasks.follow import Follow
from roost_coordinator.view import View
from roost_mission.model import Intruder, Perimeter, Position
from roost_mission.service import RUNNING, intruder_due
from roost_mission.walks import walk
from roost_protocol.vectors import XY

_NEWS = 3.0  # s; an older event is being gone over again, after a restart
_OUT_OF_SIGHT = 30.0  # s with no position, after which a live intruder is let go


class Intruders:
    def __init__(
        self, spec: Perimeter, desk: Desk, began: float, withdraw_guard: Callable[[XY, View], str | None]
    ) -> None:
        """`withdraw_guard` frees a guard beside a crossing, if there is one, and names it."""
        self.chases: dict[str, Chase] = {}
        self._spec, self._desk, self._began, self._withdraw_guard = spec, desk, began, withdraw_guard
        self._tracked: list[tuple[Follow, str | None]] = []
        self._first_guards: dict[str, str | None] = {}

    def track(self, event: Intruder, view: View) -> None:
        way, due = walk(event.track, event.speed, event.at), intruder_due(view.mission, self._spec, event)
        follow = Follow(self._spec, f"intruder {len(self._tracked) + 1}", way, due, view)
        is_news = view.now - event.at < _NEWS and follow.stretches
        self._tracked.append((follow, self._withdraw_guard(event.track[0], view) if is_news else None))

    def sight(self, event: Position, view: View) -> None:
        name = event.subject
        if name not in self.chases and len(self.chases) < len(view.fleet):
            crossing = Intruder(event.task, (event.point,), RUNNING, at=event.at)
            due = intruder_due(view.mission, self._spec, crossing)
            chase = self.chases[name] = Chase(self._spec, f"live {name}", event.point, due, _OUT_OF_SIGHT, view)
            is_followed = any(shift.duty.key[1] == chase.name for shift in view.shifts(self._spec.id))
            self._first_guards[name] = None if is_followed else self._withdraw_guard(event.point, view)
        if name in self.chases:
            self.chases[name].see(event.at, event.point)

    def duties(self, view: View) -> list[Duty]:
        return [*self._along_tracks(view), *self._after_positions(view)]

    def _along_tracks(self, view: View) -> Iterator[Duty]:
        for follow, guard in self._tracked:
            if view.now < follow.ends + OVERLAP:
                follow.review(view)
                yield from follow.granted
                if duty := follow.duty(view.now, follow.open_from(view.now), follow.ends):
                    yield replace(duty, vehicle=guard if duty.key[2] == 1 else None)
                self._note_miss(follow.missed_at)

    def _after_positions(self, view: View) -> Iterator[Duty]:
        shifts = view.shifts(self._spec.id)
        for name in [name for name, chase in self.chases.items() if chase.is_over(view.now)]:
            del self.chases[name], self._first_guards[name]
        for name, chase in self.chases.items():
            for duty in chase.duties(view):
                if any(shift.duty.key == duty.key for shift in shifts):
                    self._first_guards[name] = None
                    yield duty
                else:
                    yield replace(duty, vehicle=self._first_guards[name])
            self._note_miss(chase.missed_at)
        if view.now < self._began + FRESH:  # after a restart, until the next positions come
            known = {chase.name for chase in self.chases.values()}
            yield from (each.duty for each in shifts if each.duty.chases and each.duty.key[1] not in known)

    def _note_miss(self, at: float | None) -> None:
        if at is not None:
            self._desk.fall_short(self._spec.id, f"an intruder is not followed at {at:.0f} s")
