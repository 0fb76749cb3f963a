"""Keeps an aircraft over someone whose way is not known, by the positions that come in.

Each order guesses that the subject goes on as now for a little while, and then waits there. So it is safe to finish,
like any other. Aircraft take turns at two heights, and a relief comes early, since it has yet to catch up.
"""

import math
from collections import deque
from collections.abc import Iterator

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, DutyKey, Shift, Work
from roost_coordinator.kernel.flights.trips import flight_left, straight_home
from roost_coordinator.kernel.planning import FRESH, LAST_MOMENT
from roost_coordinator.kernel.view import View
from roost_mission.model import Task
from roost_mission.walks import Role
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import XY, across, raised
from roost_tasks.following.cover import CoverWatch
from roost_tasks.following.follower import Follower

_BASELINE = 0.9  # s over which its velocity is measured, at least
_GUESSED = 14.0  # s for which it is taken to go on
_TRAILING, _FARTHEST_BEHIND = 2.5, 11.0  # s and m behind it, which make up for the surprise of a stop or a turn
_STILL = 0.3  # m/s
_OFF_THE_GUESS = 1.5  # m
_LOOK_AHEAD = 3.0, 7.0  # s
_CATCHING_UP = 40.0  # s
_OVERHEAD = 8.0  # m
_SHORTEST_TURN = 60.0
_CLEAR_OF_EDGES = 3.0
_HANDS_OVER = Extent(0.1, 0.0)


class Chase(Follower):
    def __init__(self, spec: Task, role: Role, name: str, place: XY, due: float, patience: float, view: View) -> None:
        """It is given up after `patience` seconds with no position, until the next one."""
        super().__init__(spec, name, due, view)
        self.role, self.place, self._patience = role, place, patience
        self.heard = -math.inf
        self._begins = max(spec.start, view.now)
        self._fixes: deque[tuple[float, complex]] = deque(maxlen=64)
        self._velocity = 0j
        self._asked: dict[DutyKey, Duty] = {}

    def see(self, t: float, place: XY) -> None:
        here = complex(*place)
        then, there = next((fix for fix in reversed(self._fixes) if fix[0] <= t - _BASELINE), (-math.inf, here))
        velocity = (here - there) / (t - then) if t - then < FRESH else 0j
        self._velocity = velocity if abs(velocity) > _STILL else 0j
        if self.is_over(t):
            self._cover = CoverWatch(t + self._patience)
        self._fixes.append((t, here))
        self.heard, self.place = t, place

    def is_over(self, now: float) -> bool:
        return now > max(self.heard, self._begins) + self._patience

    def duties(self, view: View) -> Iterator[Duty]:
        if self.is_over(view.now):
            return
        view = view.at(self.spec.altitude)
        own = self._own(view)
        heard = sorted(self._take_stock(own, self.heard, view), key=lambda shift: shift.duty.key[2])
        if len(heard) > 1 and self._is_overhead(heard[-1], view):
            self._let_go.update(shift.duty.key for shift in heard[:-1])
            del heard[:-1]
        self._asked = {shift.duty.key: self._restated(shift, view) for shift in heard}
        yield from self._asked.values()
        yield from (shift.duty for shift in own if not view.in_touch(shift.vehicle))
        if len(heard) < 2 and (duty := self._next(heard[0] if heard else None, own, view)):
            yield duty

    def _is_overhead(self, shift: Shift, view: View) -> bool:
        position = view.fleet[shift.vehicle].report.position
        near = position is not None and across(position, shift.duty.work.position(view.now)) < _OVERHEAD
        return near and shift.begins < view.now

    def _restated(self, shift: Shift, view: View) -> Duty:
        """Only when the guess has gone wrong, or other traffic is about to end it."""
        old, now = self._asked.get(shift.duty.key, shift.duty), view.now
        work = self._guess(self._level_near(old.work.origin[2], view), now, view)
        if work is None:
            return old
        times = [max(now, shift.begins) + ahead for ahead in _LOOK_AHEAD]
        slack = _OFF_THE_GUESS + max(0.0, shift.begins - now)
        is_off = any(math.dist(work.position(t), old.work.position(t)) > slack for t in times)
        is_ending = shift.ends < min(now + LAST_MOMENT, work.ends - 1.0)
        return replace(old, work=work, minimum=0.0, relieves=None) if is_off or is_ending else old

    def _next(self, guard: Shift | None, own: list[Shift], view: View) -> Duty | None:
        leaves = self._must_leave(guard, view) if guard else None
        begins = max(view.now, self._begins - _CATCHING_UP / 4 if leaves is None else leaves - _CATCHING_UP)
        taken = [shift.duty.work.origin[2] for shift in ([guard] if guard else own)]
        level = max(self._levels(view), key=lambda level: min((abs(level - each) for each in taken), default=-level))
        work = self._guess(level, begins, view)
        if work is None or (leaves or begins) >= (view.mission.duration or math.inf) - 1.0:
            return None
        return Duty(
            key=(self.spec.id, self.name, self._turn + 1),
            priority=self.spec.priority,
            work=Route(work.destination, begins).held(work.ends, "work"),
            minimum=min(_SHORTEST_TURN, work.duration),
            leeway=_HANDS_OVER,
            relieves=leaves,
            kind=Work.CHASE,
        )

    def _must_leave(self, shift: Shift, view: View) -> float:
        """By its charge. Its order may end sooner, for traffic at a spot that the subject will have left by then."""
        aircraft = view.fleet[shift.vehicle]
        if shift.ends < view.now + _CATCHING_UP + _SHORTEST_TURN or aircraft.report.state != "air":
            return shift.ends
        home = straight_home(shift.duty.work.destination, view.station(aircraft).at, aircraft.navigator.cruise)
        return max(shift.ends, view.now + flight_left(aircraft) - home - _CATCHING_UP)

    def _levels(self, view: View) -> tuple[float, float]:
        layers, step = view.layers, view.layers.spacing.vertical
        lower = max(layers.floor, min(self.spec.altitude - step / 2, layers.lid - step))
        return lower, min(lower + step, max(lower, layers.lid))

    def _level_near(self, height: float, view: View) -> float:
        return min(self._levels(view), key=lambda level: abs(level - height))

    def _guess(self, height: float, begins: float, view: View) -> Route | None:
        ways = view.roadmap.widened(_CLEAR_OF_EDGES)
        stops = max(begins, self.heard + _GUESSED)
        ends = min(view.mission.duration or math.inf, stops + max(v.airframe.endurance for v in view.mission.vehicles))
        start, stop = (ways.nearest_free(self._at(t)) for t in (begins, stops))
        if start is None or stop is None or ends <= begins + 1.0:
            return None
        moving = Route(raised(start, height), begins).to(raised(stop, height), stops, "work")
        guess = moving if view.roadmap.permits(moving) else Route(moving.origin, begins)
        return guess.held(ends, "work").until(ends)

    def _at(self, t: float) -> XY:
        behind = min(_TRAILING, _FARTHEST_BEHIND / max(abs(self._velocity), _STILL))
        there = complex(*self.place) + self._velocity * (min(t - self.heard, _GUESSED) - behind)
        return there.real, there.imag
