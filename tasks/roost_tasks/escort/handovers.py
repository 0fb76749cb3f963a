"""Hands each customer from aircraft to aircraft, by a plan that is made again whenever the facts change."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.engine_requests import Json, failure
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.model import CancelTask, Event
from roost_tasks.escort.hops import Hops
from roost_tasks.escort.jobs import WORK, EscortProblem, Turn, pose
from roost_tasks.escort.requests import following, obstacle
from roost_tasks.escort.spec import Escort, Reroute
from roost_tasks.following.follow import Follow

_PLAN_LASTS = 120.0
_SCRAP = 10.0  # s of a turn that are left to the next


class HandOvers(TaskPlanner):
    def __init__(self, method: str, needs: tuple[str, ...], services: TaskServices) -> None:
        self._method, self._needs, self._services = method, needs, services
        self.follows: dict[str, Follow] = {}
        self._turns: dict[str, list[Turn]] = {}
        self._hops = Hops(services)
        self._asked: tuple[int, EscortProblem] | None = None
        self._facts: object = None  # on which the latest plan was made
        self._planned_at = -math.inf

    def add(self, spec: Escort, view: View) -> None:
        self.follows[spec.id] = following(spec, view)
        if cause := obstacle(self.follows[spec.id], view):
            self._services.fall_short(spec.id, cause)

    def handle(self, event: Event, view: View) -> None:
        if isinstance(event, CancelTask):
            self.follows.pop(event.task, None)
        elif isinstance(event, Reroute) and (follow := self.follows.get(event.task)):
            follow.track(follow.walk.rerouted(event.at, event.track, event.speed), view)

    def wanted(self, view: View) -> Sequence[Duty]:
        view = view.with_only(self._needs)
        follows = self.follows = {name: each for name, each in self.follows.items() if not each.is_over(view.now)}
        self.finished = not follows
        for name, follow in follows.items():
            follow.review(view)
            if follow.missed_at is not None:
                self._services.fall_short(name, f"the customer is alone at {follow.missed_at:.0f} s", uncovered=True)
        if self._asked and (solution := self._services.engines.answer(self._asked[0])):
            self._adopt(self._asked[1], solution, view)
        if follows and not self._asked:
            self._plan(view)
        turns = (
            duty for name, each in follows.items() for duty in (*each.granted, *self._coming(name, each, view.now))
        )
        return [*turns, *self._hops.wanted(follows, view)]

    def _plan(self, view: View) -> None:
        follows = list(self.follows.values())
        booked = [(follow.stretches, follow.last and round(follow.last.ends)) for follow in follows]
        facts = booked, [view.in_touch(name) for name in view.fleet]
        if facts != self._facts or view.now >= self._planned_at + _PLAN_LASTS or self._hops.are_outdated(view):
            self._facts, self._planned_at = facts, view.now
            if question := pose(follows, view, self._method):
                self._asked = self._services.engines.ask(partial(dict, question.problem), self._method, WORK), question
            else:
                self._hops.adopt(())

    def _adopt(self, question: EscortProblem, solution: Json, view: View) -> None:
        self._asked, self._turns = None, {name: [] for name in self.follows}
        self._turns |= question.turns(solution)
        self._hops.adopt(list(question.hops(solution)))
        if cause := failure(solution):
            self._services.notify("escort", f"{cause}, so each customer gets the nearest aircraft")
        for name, follow in self.follows.items():
            last, turns = follow.last, self._turns[name]
            if last and turns and turns[0].vehicle == last.vehicle and abs(turns[0].begins - last.ends) < 1.0:
                follow.extend(last, turns[0].ends, view.now, turns[0].land_at)

    def _coming(self, name: str, follow: Follow, now: float) -> Iterator[Duty]:
        """The next turn is to be booked, and later ones keep their aircraft back."""
        begins, ahead, last = follow.open_from(now), 0, follow.last
        turns = [turn for turn in self._turns.get(name, ()) if turn.ends > begins + _SCRAP]
        if last and turns and turns[0].vehicle == last.vehicle:
            del turns[0]
        for turn in turns or [Turn(None, begins, follow.ends)]:
            if duty := follow.duty(now, begins, turn.ends, ahead):
                unplanned = self._asked is not None and name not in self._turns
                yield replace(duty, vehicle=turn.vehicle, land_at=turn.land_at, tentative=duty.tentative or unplanned)
                begins, ahead = turn.ends, ahead + 1
