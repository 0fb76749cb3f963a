"""Whether every site would be reached in time if it called now. It is asked in every round, so a dry run proves it."""

import math
from collections.abc import Iterator
from itertools import takewhile

from msgspec.structs import replace

from roost_coordinator.kernel.duty import Duty
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.tower import NOTICE
from roost_coordinator.kernel.planning import TaskServices
from roost_coordinator.kernel.view import View
from roost_tasks.response.goals import IN_HAND, Goal, by_station, goal_at
from roost_tasks.response.spec import Response

_BLIP = 4.0  # s for which an aircraft takes no order, since it has one to answer
_MUSTER = 60.0  # s after the start, for docks to open and agents to be heard


class Readiness:
    def __init__(self, spec: Response, services: TaskServices, view: View) -> None:
        self.lacking: str | None = None  # why it is not ready, once that has lasted
        self.excused_until = max(spec.start, view.now) + _MUSTER
        self._spec, self._services, self._site = spec, services, object()
        self._goals: dict[int, Goal] = {}
        self._groups: list[list[int]] = []
        self._closed: str | None = None
        self._ready_at = view.now

    def review(self, view: View) -> None:
        spec = self._spec
        if (site := (view.zones, view.layers.lid, [each.navigator for each in view.fleet.values()])) != self._site:
            self._site = site
            self._survey(view)
        cause = self._closed or next(filter(None, (self._shortage(group, view) for group in self._groups)), None)
        self._ready_at = self._ready_at if cause else view.now
        self.lacking = cause if view.now > self._ready_at + _BLIP else None
        if self.lacking and view.now >= min(self.excused_until, (view.mission.duration or math.inf) - _BLIP):
            self._services.fall_short(spec.id, f"at {view.now:.0f} s {self.lacking}", uncovered=True)

    def stand_bys(self, view: View) -> Iterator[Duty]:
        """One for each station that some site depends on, unless an aircraft that is kept for another will do."""
        claims = (
            {claim.key: each for each in view.fleet.values() if (claim := view.claim_on(each))}
            if len(self._groups) > 1
            else {}
        )
        kept: set[Aircraft] = set()
        for group in self._groups:
            if not (kept and all(self._is_covered(n, kept, view) for n in group)):
                duty = replace(self._asking(group[0], max(view.now, self._spec.start), view), tentative=True)
                kept.update(filter(None, [claims.get(duty.key)]))
                yield duty

    def _is_covered(self, index: int, kept: set[Aircraft], view: View) -> bool:
        on_pads = takewhile(
            lambda each: each.aircraft.report.state == "ground", view.arrivals(self._asking(index, view.now, view))
        )
        return any(each.aircraft in kept and each.seconds + IN_HAND <= self._spec.within for each in on_pads)

    def _survey(self, view: View) -> None:
        spec = self._spec
        found = {n: goal_at(place, spec, view) for n, place in enumerate(spec.sites)}
        self._goals = {n: goal for n, goal in found.items() if isinstance(goal, Goal)}
        self._groups = list(by_station(self._goals, view))
        causes = (f"{spec.label(n)} cannot be reached: {goal}" for n, goal in found.items() if isinstance(goal, str))
        self._closed = next(causes, None)

    def _shortage(self, group: list[int], view: View) -> str | None:
        spec = self._spec
        for n in group:
            goal, duty = self._goals[n], self._asking(n, view.now, view)
            in_time = (each for each in view.arrivals(duty) if each.seconds + IN_HAND <= spec.within)
            if (arrival := next(in_time, None)) is None:
                return self._in_words(n, goal)
            if arrival.aircraft.report.state == "ground" and len(view.mission.stations) == 1:
                return None  # the other sites are nearer to it
        return None

    def _in_words(self, index: int, goal: Goal) -> str:
        spec, seconds = self._spec, NOTICE + goal.trip.out + IN_HAND
        cause = "none on a pad is free and charged"
        if seconds > spec.within:
            cause = f"it is {seconds:.0f} s from a pad, so it needs a nearer station or quicker aircraft"
        return f"no aircraft could be at {spec.label(index)} within {spec.within:g} s: {cause}"

    def _asking(self, index: int, now: float, view: View) -> Duty:
        spec = self._spec
        duty = self._goals[index].duty(spec, (spec.id, "stand-by", index), now + spec.within - IN_HAND, spec.dwell)
        return replace(duty, priority=view.priority(spec))
