"""Serves one tanker's queue: the refuel engine gives the order, and the shuffle engine the moves that lead to it."""

import math
from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import Any

from roost_coordinator.kernel.airspace.tankers import Dock
from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.engine_requests import Json, failure
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.notices import Topic
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.refuelling.calls import due, longest_wait
from roost_coordinator.kernel.refuelling.docking import Docking
from roost_coordinator.kernel.refuelling.echelon import Echelon
from roost_coordinator.kernel.refuelling.formation import Formation, Place
from roost_coordinator.kernel.refuelling.member import Member
from roost_coordinator.kernel.refuelling.rota import Rota
from roost_coordinator.kernel.view import View
from roost_mission.model import AddVehicles, Event, LeaveQueue, NewPriority, Refuel, Tanker

_WORK = 100.0
_RECONFIGURATION = 0.1  # of what one turn at the dock costs, for each neighbour that changes
_CHANGE_OVER = 10.0  # s for an aircraft to get clear of the dock
_TIME_TO_JOIN = 60.0
_LOOK_EVERY = 5.0
_JOINING = 30.0  # s, beside the step to the dock
_PLACES = 16  # round the loop, for estimates
_MAKING_WAY = 15.0  # s before the next aircraft arrives
_NEXT_TRY = 120.0  # s after no way was found from a pad


class TankerQueue(TaskPlanner):
    endless = True  # for as long as the work that it serves

    def __init__(self, tanker: Tanker, services: TaskServices, view: View) -> None:
        self._tanker, self._services = tanker, services
        self._fleet = {name: each for name, each in view.fleet.items() if each.spec.tanker == tanker.id}
        self._weights = {name: aircraft.spec.priority for name, aircraft in self._fleet.items()}
        cruise = min(aircraft.navigator.cruise for aircraft in (self._fleet or view.fleet).values())
        self._formation = Formation(tanker, cruise, view)
        self._cycle = tanker.service + self._formation.step_time + _CHANGE_OVER
        self._echelon = Echelon(self._formation)
        track, joining = self._formation.track, _JOINING + self._formation.step_time
        places = tuple(self._formation.tanker_at(track.loop.ends * n / _PLACES) for n in range(_PLACES))
        track.dock = Dock(places, joining, self._cycle) if self._formation.slots else None
        self._rota = Rota(self._formation, joining, self._cycle)
        self._next_try: dict[str, float] = {}
        self._callers: list[str] = []  # they want fuel, and have no slot yet
        self._excused: dict[str, float] = {}  # not to be called again before they land
        self._docking: Docking | None = None
        self._order: list[str] = []
        self._moves: deque[Json] = deque()
        self._ticket: int | None = None
        self._facts: object = None
        self._next_look = 0.0
        if self._fleet and not self._formation.slots:
            services.notices.post(Topic.NO_FORMATION, tanker.id)

    def handle(self, event: Event, view: View) -> None:
        for spec in event.vehicles if isinstance(event, AddVehicles) else ():
            if spec.tanker == self._tanker.id:
                self._fleet[spec.id], self._weights[spec.id] = view.fleet[spec.id], spec.priority
        if not isinstance(event, Refuel | LeaveQueue | NewPriority) or event.vehicle not in self._fleet:
            return
        name = event.vehicle
        if isinstance(event, LeaveQueue):
            self._dismiss(self._fleet[name])
            return
        self._weights[name] = event.priority or self._weights[name]
        if isinstance(event, Refuel) and not self._formation.slots:
            self._services.refuse(view.now, "refuel", name, f"{name}: it cannot keep beside {self._tanker.id}")
        elif isinstance(event, Refuel) and self._formation.track.is_unheard(view.now):
            self._services.refuse(view.now, "refuel", name, f"{name}: the autopilot of {self._tanker.id} is not heard")
        elif isinstance(event, Refuel) and name not in self._queued():
            self._callers.append(name)

    def wanted(self, view: View) -> Sequence[Duty]:
        echelon, now = self._echelon, view.now
        self._review(now)
        self._dock(view)
        self._formation.track.fills = {}
        if not self._is_safe(now):
            self.finished = not self._callers
            return []
        if (dock := self._formation.track.dock) and dock.height <= view.layers.lid:
            self._call_for_timed_work(view)
        if view.work_waits and now >= self._next_look and self._formation.slots:
            self._call(view)
        settled = self._arrange(now)
        echelon.advance(now, may_dock=settled and not self._docking)
        self.finished = not (self._callers or echelon.members)
        return [member.duty for member in echelon.members]

    @property
    def queue(self) -> list[str]:
        """The one at the dock first, and last those that have no slot yet."""
        return self._queued()

    def progress(self) -> object:
        return self._queued()

    def resume(self, progress: Any, view: View) -> None:
        self._callers = progress

    def _queued(self) -> list[str]:
        return [*(member.aircraft.id for member in self._echelon.members), *self._callers]

    def _dismiss(self, aircraft: Aircraft, cause: str = "") -> None:
        self._excused[aircraft.id] = aircraft.landed
        self._callers = [name for name in self._callers if name != aircraft.id]
        for member in self._echelon.members:
            if member.aircraft is aircraft:
                self._echelon.remove(member)
        if cause:
            self._services.notices.post(Topic.QUEUE_LEFT, aircraft.id, tanker=self._tanker.id, cause=cause)

    def _review(self, now: float) -> None:
        for member in self._echelon.members:
            member.review(now)
            aircraft = member.aircraft
            if not aircraft.available:
                self._dismiss(aircraft)
            elif member.gone and self._docking and self._docking.member is member and self._docking.is_filled:
                self._echelon.remove(member)
            elif member.gone and aircraft.in_touch(now) and longest_wait(aircraft, self._formation, now) > self._cycle:
                self._call_again(member)
            elif member.gone:
                self._dismiss(aircraft, "it can wait no longer" if aircraft.in_touch(now) else "it is silent")
            elif member.arrives == math.inf and now > member.called + _TIME_TO_JOIN:
                self._dismiss(aircraft, "no way to the tanker is within its charge, or clear")
                if aircraft.plan is None:  # no landing will come to end its excuse
                    del self._excused[aircraft.id]
                    self._next_try[aircraft.id] = now + _NEXT_TRY

    def _call_again(self, member: Member) -> None:
        self._echelon.remove(member)
        self._callers.append(member.aircraft.id)

    def _dock(self, view: View) -> None:
        now, docked = view.now, self._echelon.docked
        if docked and not self._docking:
            self._docking = Docking(docked, self._formation, self._tanker.service)
        if docking := self._docking:
            if docking.member is not docked:
                docking.break_off(now)
            aircraft = docking.member.aircraft
            is_awaited = any(each.arrives < now + _MAKING_WAY for each in self._echelon.line)
            may_stay = not is_awaited and aircraft.is_full and self._rota.waits_at_the_dock(aircraft, view)
            if cause := docking.advance(now, may_stay=may_stay):
                self._dismiss(aircraft, cause)
            if docking.is_filled:
                self._rota.note_fill(aircraft)
            if docking.step in ("leaving", "clear"):
                self._echelon.remove(docking.member)
            self._docking = None if docking.step == "clear" else docking

    def _is_safe(self, now: float) -> bool:
        """While it is not, the queue breaks up, and those in it keep their claim."""
        trouble = self._formation.track.trouble(now)
        if trouble and self._echelon.members:
            self._services.notices.post(Topic.QUEUE_BROKEN_UP, self._tanker.id, cause=trouble)
            for member in self._echelon.members:
                self._call_again(member)
        if trouble:
            self._ticket, self._facts = None, None
            self._callers = [name for name in self._callers if self._fleet[name].plan]
        return not trouble

    def _call_for_timed_work(self, view: View) -> None:
        now, queued = view.now, self._queued()
        free = (
            aircraft
            for name, aircraft in self._fleet.items()
            if name not in queued and aircraft.available and aircraft.in_touch(now)
            if self._excused.get(name) != aircraft.landed and now >= self._next_try.get(name, now)
        )
        called, fills = self._rota.review(view, free, [self._fleet[name] for name in queued], self._busy(now))
        self._formation.track.fills = fills
        self._callers += [aircraft.id for aircraft in called if aircraft.takes_orders(now)]

    def _call(self, view: View) -> None:
        """Only from work that can wait."""
        queued, self._next_look = self._queued(), view.now + _LOOK_EVERY
        workers = [
            aircraft
            for name, aircraft in self._fleet.items()
            if aircraft.report.state == "air" and aircraft.takes_orders(view.now) and name not in queued
            if self._excused.get(name) != aircraft.landed
            if view.is_at_leisure(aircraft)
        ]
        busy = self._busy(view.now) + self._cycle * (len(queued) - bool(self._echelon.docked))
        self._callers += [aircraft.id for aircraft in due(workers, self._formation, view.now, self._cycle, busy)]

    def _busy(self, now: float) -> float:
        docked = self._echelon.docked
        return max(0.0, docked.settled_at + self._cycle - now) if docked else 0.0

    def _arrange(self, now: float) -> bool:
        """Takes the next step towards the engine's order. True once the front of the line is in it."""
        echelon = self._echelon
        arrived = [member.aircraft.id for member in echelon.arrived(now)]
        if self._ticket is not None:
            if solution := self._services.engines.answer(self._ticket):
                self._adopt(solution, arrived, now)
            return False
        waiting = [*(member.aircraft.id for member in echelon.line), *self._callers]
        facts = {name: self._weights[name] for name in waiting}, set(arrived)
        if facts != self._facts:
            self._moves.clear()
            if echelon.passing or any(member.goal.slot < 0 for member in echelon.line):
                return False
            self._facts, self._order = facts, waiting
            if len(waiting) > 1:
                self._ticket = self._services.engines.ask(
                    partial(dict, self._problem(waiting, now)), self._tanker.method, _WORK
                )
                return False
        self._admit(now)
        if self._moves and echelon.in_order(now, len(arrived)):
            move = self._moves.popleft()
            echelon.shuffle(next(each for each in echelon.line if each.aircraft.id == move["vehicle"]), move["to"])
        return not self._moves

    def _problem(self, waiting: list[str], now: float) -> Json:
        """If not all can be served in time, the most urgent go first, and the rest keep their way home."""
        waits = {name: longest_wait(self._fleet[name], self._formation, now) - self._busy(now) for name in waiting}
        soonest = {name: turn * self._cycle for turn, name in enumerate(sorted(waiting, key=waits.__getitem__))}
        weights = [self._weights[name] for name in waiting]
        return {
            "kind": "refuel",
            "vehicles": [
                {"id": name, "wait": max(waits[name], soonest[name] + 1.0), "service": self._cycle, "priority": weight}
                for name, weight in zip(waiting, weights, strict=True)
            ],
            "previous": waiting,
            "reconfiguration": _RECONFIGURATION * self._cycle * min(weights) if self._echelon.line else 0.0,
        }

    def _adopt(self, solution: Json, arrived: list[str], now: float) -> None:
        self._ticket = None
        if cause := failure(solution):
            self._services.notices.post(Topic.QUEUE_UNSORTED, self._tanker.id, cause=cause)
        elif "moves" in solution:
            self._moves = deque(solution["moves"])
        else:
            self._order = solution["order"]
            target = [name for name in self._order if name in arrived]
            if target != arrived and len(target) == len(arrived) and self._formation.passes:
                problem = {"kind": "shuffle", "from": arrived, "to": target}
                self._ticket = self._services.engines.ask(partial(dict, problem), self._tanker.shuffle, _WORK)

    def _admit(self, now: float) -> None:
        for name in self._order:
            if name in self._callers and (slot := self._echelon.free_slot()) is not None:
                self._callers.remove(name)
                key = self._tanker.id, name, next(self._services.turns)
                self._echelon.line.append(Member(self._fleet[name], key, Place(slot), self._formation, now))
