"""Asks for the quickest aircraft at each call-out, and between call-outs keeps one back."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty, Shift
from roost_coordinator.kernel.planning import TaskPlanner, TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.judging.judge import Cover, Standing
from roost_mission.model import Event
from roost_mission.service import WATCH
from roost_protocol.flight.vectors import XY, across
from roost_protocol.links.messages import MARK_INTERVAL
from roost_tasks.response.goals import Goal, goal_at
from roost_tasks.response.readiness import Readiness
from roost_tasks.response.spec import GIVEN_UP, CallOut, Response

_SAME_PLACE = 2.0  # m
_MOST_OPEN = 100
_LAST_METRES = 3.0  # s for which an aircraft is in reach before it stops
_UNANSWERED = 5.0  # s with no aircraft, after which a call-out is told to have none
_COUNTED_ON = 30.0  # s of an aircraft's silence, after which another goes too


@dataclass(slots=True)
class _Call:
    at: float
    latest: float  # of the repeats that came while it was open
    place: XY
    site: int | None
    label: str
    owed: float  # s of the dwell
    arrived: float | None = None
    is_late: bool = False
    shift: Shift | None = None


class ResponsePlanner(TaskPlanner):
    endless = True
    knows_its_standing = True

    def __init__(self, spec: Response, services: TaskServices, view: View) -> None:
        self._spec, self._services = spec, services
        self._readiness = Readiness(spec, services, view)
        self._calls: list[_Call] = []
        self._worst: float | None = None

    def handle(self, event: Event, view: View) -> None:
        spec = self._spec
        if not isinstance(event, CallOut) or event.task != spec.id:
            return
        if event.at < spec.start:
            self._services.refuse(view.now, event.type, spec.id, f"{spec.id} starts only at {spec.start:.0f} s")
        elif view.now < event.at + GIVEN_UP and (goal := spec.goal(event)):
            self._open(event, *goal, view)

    def wanted(self, view: View) -> Sequence[Duty]:
        self.finished = view.now >= (view.mission.duration or math.inf)
        for call in self._calls:
            self._credit(call, view)
        self._calls = [call for call in self._calls if self._goes_on(call, view)]
        duties = [duty for call in self._calls for duty in self._duties(call, view.shifts(self._spec.id), view)]
        if view.now >= self._spec.start and not self.finished:
            self._readiness.review(view)
        return duties if self._calls else list(self._readiness.stand_bys(view))

    def standing(self, now: float, *, is_over: bool) -> Standing:
        covers = [Cover("call", each.label, each.label, each.arrived is not None, each.is_late) for each in self._calls]
        if not covers and (lacking := self._readiness.lacking):
            covers.append(Cover("readiness", lacking, "stand-by", is_held=False, is_gap=True))
        sites = tuple(call.site for call in self._calls if call.site is not None)
        return Standing(worst=self._worst) if is_over else Standing(sites, covers=tuple(covers), worst=self._worst)

    def progress(self) -> object:
        calls = [
            (call.at, call.latest, call.place, call.site, call.label, call.owed, call.arrived) for call in self._calls
        ]
        return {"calls": calls, "worst": self._worst}

    def resume(self, progress: Any, view: View) -> None:
        if "calls" in progress:
            self._calls = [_Call(at, latest, tuple(place), *rest) for at, latest, place, *rest in progress["calls"]]
            self._worst = progress["worst"]

    def _open(self, event: CallOut, place: XY, site: int | None, view: View) -> None:
        """A sensor that calls again keeps the aircraft that it has for longer."""
        spec = self._spec
        if call := next((each for each in self._calls if across(each.place, place) <= _SAME_PLACE), None):
            call.latest, call.owed = event.at, spec.dwell
        elif len(self._calls) >= _MOST_OPEN:
            self._services.refuse(view.now, event.type, spec.id, f"{_MOST_OPEN} call-outs are open already")
        else:
            label = f"east {place[0]:.0f}, north {place[1]:.0f}" if site is None else spec.label(site)
            self._calls.append(_Call(event.at, event.at, place, site, label, spec.dwell))

    def _credit(self, call: _Call, view: View) -> None:
        seconds: set[float] = set()
        for name, trail in view.trails.items():
            accuracy = view.fleet[name].spec.airframe.accuracy
            for _, (t, east, north, up) in pairwise(trail):
                is_near = across((east, north), call.place) <= WATCH.horizontal - accuracy.horizontal
                if t >= call.at and is_near and abs(up - self._spec.altitude) <= WATCH.vertical - accuracy.vertical:
                    seconds.add(t // MARK_INTERVAL * MARK_INTERVAL)
        if seconds and call.arrived is None:
            call.arrived = min(seconds)
            self._worst = max(self._worst or 0.0, call.arrived - call.at)
        call.owed -= MARK_INTERVAL * sum(t >= call.latest for t in seconds)

    def _goes_on(self, call: _Call, view: View) -> bool:
        if view.now >= call.latest + GIVEN_UP + self._spec.dwell:
            self._services.notify(self._spec.id, f"the call-out to {call.label} is given up")
            return False
        return call.owed > -MARK_INTERVAL

    def _duties(self, call: _Call, shifts: Sequence[Shift], view: View) -> Iterator[Duty]:
        spec, now, goal = self._spec, view.now, goal_at(call.place, self._spec, view)
        if not isinstance(goal, Goal):
            self._tell_late(call, goal)
            return
        trip = goal.trip  # it promises one call-out at a time, and then needs the time to be ready again
        flown = trip.back + (trip.out + trip.back + spec.dwell) / (trip.out + trip.back + trip.stay) * trip.recharge
        self._readiness.excused_until = max(self._readiness.excused_until, now + flown + trip.out)
        own = [shift for shift in shifts if shift.duty.key[1] == call.label and shift.duty.work.origin == goal.spot]
        heard = [shift for shift in own if now - view.fleet[shift.vehicle].heard < _COUNTED_ON]
        yield from (self._for_longer(shift, call, now) for shift in own)
        if heard:
            call.shift = min(heard, key=lambda shift: shift.begins)
            late = view.fleet[call.shift.vehicle].report.late
            if (seconds := max(now, call.shift.begins + late - _LAST_METRES) - call.at) > spec.within:
                self._tell_late(call, f"{call.shift.vehicle} is there after about {seconds:.0f} s")
        elif call.shift is None or own or view.has_trail(call.shift) or now > call.shift.ends + _COUNTED_ON:
            if now > call.at + _UNANSWERED and not any(
                now + each.seconds - _LAST_METRES <= call.at + spec.within
                for each in view.arrivals(goal.duty(spec, (spec.id, "", 0), now, spec.dwell))
            ):
                self._tell_late(call, "no aircraft can go yet, and the first that can will")
            yield goal.duty(spec, (spec.id, call.label, next(self._services.turns)), now, max(0.0, call.owed))

    def _for_longer(self, shift: Shift, call: _Call, now: float) -> Duty:
        work = shift.duty.work
        is_short = now >= shift.begins and now + call.owed > work.ends + shift.delay + 2 * _LAST_METRES
        return (
            replace(shift.duty, work=work.held(now + call.owed + _LAST_METRES - shift.delay, "work"))
            if is_short
            else shift.duty
        )

    def _tell_late(self, call: _Call, cause: str) -> None:
        if call.arrived is None and not call.is_late:
            call.is_late = True
            self._services.shortfalls.pop(self._spec.id, None)  # each is news
            how = f"the call-out to {call.label} at {call.at:.0f} s is not met within {self._spec.within:g} s: {cause}"
            self._services.fall_short(self._spec.id, how)
