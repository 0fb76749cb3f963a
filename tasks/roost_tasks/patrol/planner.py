"""Asks for the flights that the schedule finds, and books nothing that an aircraft's trail has not shown wanting."""

import math
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

import numpy as np
from msgspec.structs import replace

from roost_coordinator.kernel.dispatch.pool import BOOK_AHEAD
from roost_coordinator.kernel.duty import Duty, DutyKey, Shift, Work
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.planning import Load, TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.judging.judge import Cover, Standing
from roost_mission.model import AddTask, CancelTask, Event
from roost_mission.service import WATCH, first_due
from roost_protocol.flight.config import ACCELERATION, Extent
from roost_protocol.flight.pacing import stopping
from roost_protocol.flight.paths import roadmap
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import Shoot
from roost_protocol.flight.vectors import XY, across, flat, raised
from roost_protocol.flight.zones import Zones
from roost_tasks.patrol.circuit import LEAST_WORK, Checkpoints, Circuit, Passes, stands_for
from roost_tasks.patrol.schedule import Schedule, Stretch
from roost_tasks.patrol.sightings import Sightings
from roost_tasks.patrol.spec import Patrol
from roost_tasks.photos import too_close

_MARGIN, _MOST_MARGIN = 20.0, 0.2  # s by which a pass is planned early, and as a share of `every`
_COUNTED_ON = 30.0  # s of an aircraft's silence, after which another flies its stretch too
_PLAN_LASTS, _WHILE_WAITING = 60.0, 5.0
_LEAVING = 12.0  # s
_MOST_FLIGHTS = 40  # that are planned ahead
_RANGE_TESTS = 200


class PatrolPlanner(TaskPlanner):
    endless = True
    knows_its_standing = True

    def __init__(self, spec: Patrol, services: TaskServices, view: View) -> None:
        self._spec, self._services = spec, services
        self._checkpoints = Checkpoints(spec, max(each.airframe.accuracy.horizontal for each in view.mission.vehicles))
        nearest = min(spec.checkpoints, key=lambda at: min(across(at, each.at) for each in view.mission.stations))
        self._sightings = Sightings(self._checkpoints, spec.altitude, first_due(view.mission, spec, nearest))
        self._callers = {task.id: task for task in view.mission.tasks if task.called_by}
        self._circuit: Circuit | None = None
        self._site: object = None
        self._flown: dict[DutyKey, tuple[Duty, Passes]] = {}
        self._leaving: dict[str, float] = {}  # until when each may still be on the line, though its shift is over
        self._booked = 0
        self._coming: list[Duty] = []
        self._premises: object = None
        self._plan_until = -math.inf
        self._is_overdue, self._closed, self._load = False, 0, Load()
        if spec.photo_every and (cause := too_close(spec.photo_every, view)):
            services.fall_short(spec.id, cause)

    @property
    def load(self) -> Load:
        return self._load

    def handle(self, event: Event, view: View) -> None:
        if isinstance(event, AddTask) and event.task.called_by:
            self._callers[event.task.id] = event.task
        elif isinstance(event, CancelTask):
            self._callers.pop(event.task, None)

    def wanted(self, view: View) -> Sequence[Duty]:
        self.finished = view.now >= (view.mission.duration or math.inf)
        self._sightings.credit(view)
        shifts = view.shifts(self._spec.id)
        self._follow(shifts, view.now)
        if (site := (view.zones, view.layers.lid, [each.navigator for each in view.fleet.values()])) != self._site:
            self._site = site
            self._survey(view, shifts)
        self._is_overdue = not self.finished and self._sightings.longest_unseen(view.now) > self._spec.every
        if self._is_overdue:
            how = f"part of its line has gone unseen for too long at {view.now:.0f} s"
            self._services.fall_short(self._spec.id, how, uncovered=True)
        counted = [shift for shift in shifts if view.now - view.fleet[shift.vehicle].heard < _COUNTED_ON]
        premises = site, [(s.duty.key, s.ends, s.delay, view.fleet[s.vehicle].report.late // NOTICE) for s in counted]
        if premises != self._premises or view.now >= self._plan_until:
            self._premises = premises
            self._plan(view, counted)
        return [*(duty for duty, _ in self._flown.values()), *self._coming]

    def standing(self, now: float, *, is_over: bool) -> Standing:
        is_overdue = self._is_overdue and not is_over
        return Standing(
            covers=(Cover("revisit", self._spec.id, "line", not is_overdue, is_overdue),), worst=self._sightings.worst
        )

    def progress(self) -> object:
        return self._sightings.saved()

    def resume(self, progress: Any, view: View) -> None:
        if "seen" in progress:
            self._sightings.restore(progress)

    def _follow(self, shifts: Sequence[Shift], now: float) -> None:
        known, self._flown = self._flown, {}
        self._leaving = {name: t for name, t in self._leaving.items() if t > now}
        self._leaving |= {shift.vehicle: now + _LEAVING for shift in shifts if shift.begins < now}
        for duty in (shift.duty for shift in shifts):
            self._booked += duty.key not in known
            self._flown[duty.key] = known.get(duty.key) or (duty, self._checkpoints.passes(duty.work))

    def _survey(self, view: View, shifts: Sequence[Shift]) -> None:
        spec, earlier = self._spec, self._circuit
        stands = self._stands(view)
        self._circuit = circuit = Circuit(spec, self._checkpoints, stands, view) if stands else None
        passed = np.zeros(len(spec.checkpoints), bool)
        passed[circuit.passes.points if circuit else []] = True
        self._sightings.owe_only(passed, view.now)
        if circuit is None:
            self._load = Load()
            return
        flying = circuit.lap / self._period(circuit, view) * circuit.flight / (circuit.flight - min(circuit.overheads))
        charging = flying * circuit.recharge / circuit.flight
        self._load = Load(flying + charging, 0.0 if circuit.by_tanker else charging)
        is_rerouted = earlier is not None and not np.array_equal(earlier.corners, circuit.corners)
        for shift in shifts:
            if is_rerouted or circuit.navigator.too_fast_at(shift.duty.work) < math.inf:
                self._reroute(shift, circuit, view)

    def _stands(self, view: View) -> list[XY]:
        """From which the checkpoints are seen, but for those that are too deep in a keep-out or out of range."""
        spec, checkpoints, tube = self._spec, self._checkpoints, view.layers.tube
        height = min(spec.altitude, view.layers.lid)
        if spec.altitude - height > WATCH.vertical - tube.vertical or checkpoints.sight < tube.horizontal:
            cause = "the sky is closed at its height" if height < spec.altitude else "its reach is too small"
            self._services.fall_short(spec.id, f"it cannot be flown: {cause}")
            return []
        stands = stands_for(checkpoints, view.roadmap)
        if None in stands_for(checkpoints, roadmap(Zones((), view.zones.fence), tube.horizontal)):
            self._services.fall_short(spec.id, "part of its line is too far outside the fence to be seen")
        if (closed := stands.count(None)) > self._closed:
            share = closed / len(stands)
            self._services.notify(spec.id, f"{share:.0%} of its line is out of reach of any open airspace")
        self._closed, found = closed, [stand for stand in stands if stand]
        stride = 1 + len(found) // _RANGE_TESTS
        in_range = [bool(view.usual_trip(raised(stand, height), LEAST_WORK)) for stand in found[::stride]]
        if not (in_range and all(in_range)):
            self._services.fall_short(spec.id, "no vehicle can fly to part of its line, and come back")
        return [stand for n, stand in enumerate(found) if in_range[n // stride]]

    def _reroute(self, shift: Shift, circuit: Circuit, view: View) -> None:
        """It stops a little ahead of where it is, and goes on along the new circuit."""
        work, late = shift.duty.work, shift.delay + view.fleet[shift.vehicle].report.late
        turns, ends = max(work.begins + NOTICE, view.now + 2 * NOTICE - late), shift.ends - shift.delay
        if turns > ends - LEAST_WORK:
            return
        kept = work.until(turns).then(stopping(work.until(turns)))
        first, behind = (circuit.time_nearest(flat(at)) for at in (kept.destination, work.position(turns - NOTICE)))
        is_backwards = self._spec.unpredictable and 0 < behind - first < LEAST_WORK
        last = max(0.0, first - (ends - turns)) if is_backwards else first + ends - turns
        onward = circuit.route(first, last)
        if joining := circuit.navigator.transit(kept.destination, onward.origin, onward.origin[2]):
            duty = replace(shift.duty, work=kept.then(joining).then(onward))
            self._flown[duty.key] = duty, self._checkpoints.passes(duty.work)

    def _period(self, circuit: Circuit, view: View) -> float:
        """Where a call-out may take an aircraft off the line, another must have time to come in its place."""
        spec, priority = self._spec, view.priority(self._spec)
        may_be_called = any(
            view.priority(task) >= priority and any(each.spec.meets(task.needs) for each in view.fleet.values())
            for task in self._callers.values()
        )
        cover = max(circuit.outs) if may_be_called else 0.0
        return max(spec.every - self._margin / (2 if cover else 1) - cover, spec.every / 2)

    @property
    def _margin(self) -> float:
        return min(_MARGIN, _MOST_MARGIN * self._spec.every)

    def _plan(self, view: View, shifts: Sequence[Shift]) -> None:
        self._coming, self._plan_until = [], view.now + _PLAN_LASTS
        if (circuit := self._circuit) is None or not len(circuit.passes.points):
            return
        leaves_by = view.now + max(circuit.outs)
        for stretch in self._stretches(circuit, view, shifts):
            booked_in = stretch.begins - leaves_by - BOOK_AHEAD - NOTICE
            booked_in -= circuit.flight * circuit.by_tanker  # one that comes from a tanker may wait in the air
            self._coming.append(self._duty(stretch, circuit, view, tentative=booked_in > _PLAN_LASTS))
            if stretch.begins < leaves_by:
                self._plan_until = view.now + _WHILE_WAITING

    def _stretches(self, circuit: Circuit, view: View, shifts: Sequence[Shift]) -> Iterator[Stretch]:
        """Until the first one's aircraft could be back and charged, so that just enough are kept back."""
        spec, now, period = self._spec, view.now, self._period(circuit, view)
        schedule, seen = Schedule(circuit, period, self._margin), self._sightings.seen
        flights = [self._still_to_pass(shift, view) for shift in shifts]
        for name in sorted(self._leaving.keys() - {shift.vehicle for shift in shifts}):
            if (plan := view.fleet[name].plan) and view.in_touch(name) and plan.route.begins < now:
                flights.append(self._checkpoints.passes(plan.route.since(now - NOTICE).until(self._leaving[name])))
        is_fresh = seen[circuit.passes.points].min() < now - spec.every
        planned: list[Passes] = []
        horizon, earliest = math.inf, max(now + NOTICE, spec.start)
        for n in range(_MOST_FLIGHTS):
            due = schedule.dues(max(now, spec.start), seen, flights, planned)
            if min(map(due.__getitem__, circuit.order[0])) + self._margin / 2 >= (view.mission.duration or math.inf):
                return
            if spec.unpredictable:
                random = Random(f"{self._services.chance} {spec.id} {spec.start} {self._booked + n}")
                stretch = schedule.next_beat(earliest, due, random)
            else:
                stretch = schedule.next_stretch(earliest, due, len(shifts) + n if is_fresh else None)
            if stretch.begins > horizon:
                return
            flown = stretch.duration + max(circuit.overheads)
            horizon = min(horizon, stretch.begins + flown * (1 + circuit.recharge / circuit.flight))
            planned.append(stretch.passes)
            yield stretch

    def _still_to_pass(self, shift: Shift, view: View) -> Passes:
        aircraft = view.fleet[shift.vehicle]
        late = aircraft.report.late
        heard_to = aircraft.last_mark[0] if aircraft.last_mark[0] > shift.begins else -math.inf
        return self._flown[shift.duty.key][1].between(heard_to, shift.ends + late, shift.delay + late)

    def _duty(self, stretch: Stretch, circuit: Circuit, view: View, *, tentative: bool) -> Duty:
        spec, ends = self._spec, view.mission.duration or math.inf
        if tentative:  # only its ends matter
            first, last = (circuit.route(t, t).origin for t in (stretch.first, stretch.last))
            route = Route(first, 0.0).to(last, stretch.duration, "work")
        else:
            route = circuit.route(stretch.first, stretch.last)
        begins = min(stretch.begins - circuit.navigator.cruise / ACCELERATION / 2, ends - LEAST_WORK)
        work = Route(route.origin, begins).then(route.held(NOTICE + 1, "work")).until(ends)
        return Duty(
            key=(spec.id, "line", next(self._services.turns)),
            priority=spec.priority,
            kind=Work.ROUND,
            work=work,
            minimum=min(work.duration / 2, 3 * LEAST_WORK),
            leeway=Extent(view.layers.tube.horizontal, WATCH.vertical - (spec.altitude - route.origin[2])),
            speed=circuit.navigator.cruise,
            tentative=tentative,
            shoots=(Shoot(every=spec.photo_every),) if spec.photo_every else (),
            avoid=tuple(sorted(view.dead_cameras)) if spec.photo_every else (),
        )
