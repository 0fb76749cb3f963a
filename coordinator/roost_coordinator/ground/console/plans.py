"""What is still to come: the granted routes, and the work and charging that they lead to."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

from roost_coordinator.ground.console.layout import waypoint
from roost_coordinator.ground.console.picture import Paths, Span, Waypoint
from roost_coordinator.ground.console.spans import OUTLASTS
from roost_coordinator.kernel.duty import Shift
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.states import State
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.route import Route


def route_of(aircraft: Aircraft) -> Route | None:
    """The one that it is expected to fly."""
    report, plan = aircraft.report, aircraft.plan
    if report.state == "pilot":
        return None
    return report.escape or (plan.order.route if plan else None)


class Routes:
    """Each route is put on the map once."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._version = frame, 0
        self._routes: dict[str, Route] = {}
        self._mapped: dict[str, tuple[Waypoint, ...]] = {}

    def version(self, fleet: Collection[Aircraft]) -> int:
        routes = {aircraft.id: route for aircraft in fleet if (route := route_of(aircraft))}
        if routes != self._routes:
            self._mapped = {name: each for name, each in self._mapped.items() if routes.get(name) == self._routes[name]}
            self._version += 1
        self._routes = routes
        return self._version

    def ahead(self, fleet: Collection[Aircraft], now: float) -> Paths:
        self.version(fleet)
        paths = {}
        for aircraft in fleet:
            route, t = self._routes.get(aircraft.id), now - aircraft.report.late
            if route and t < route.ends:
                if aircraft.id not in self._mapped:
                    self._mapped[aircraft.id] = tuple(waypoint(self._frame, leg.at, leg.to) for leg in route.legs)
                here = waypoint(self._frame, max(t, route.begins), route.position(t))
                paths[aircraft.id] = (here, *self._mapped[aircraft.id][route.index(t) :])
        return Paths(paths)


def planned_spans(fleet: Collection[Aircraft], ready: Mapping[Aircraft, float], now: float) -> dict[str, list[Span]]:
    """`ready` is when each will next be full."""
    relieved, planned = _reliefs(fleet), {}
    for aircraft in fleet:
        begins, spans = now, []
        for activity, task, ends in _stages(aircraft, ready.get(aircraft, -math.inf)):
            if ends > begins:
                relieves = relieved.get(aircraft.id) if activity == State.WORKING else None
                spans.append(Span(round(begins, 1), round(float(ends), 1), activity, task, True, relieves))
                begins = float(ends)
        planned[aircraft.id] = spans
    return planned


def _stages(aircraft: Aircraft, full_at: float) -> Iterator[tuple[State, str | None, float]]:
    """Each with the time of its end."""
    if route := route_of(aircraft):
        late = aircraft.report.late
        if aircraft.report.state == "ground":
            yield State.READY if aircraft.is_full else State.CHARGING, None, route.begins
        if (shift := aircraft.shift) and (task := shift.duty.key[0]):
            yield State.OUTBOUND, task, shift.begins + late
            yield State.WORKING, task, shift.ends + late
        elif shift:
            yield State.HOLDING, None, shift.ends + late
        yield State.RETURNING, None, route.ends + late
    yield State.CHARGING, None, full_at


def _reliefs(fleet: Collection[Aircraft]) -> dict[str, str]:
    """Whom each takes over from, of those who are still to leave their work. One that stays as long is not relieved."""
    turns: dict[tuple[str, str], list[Shift]] = defaultdict(list)
    for aircraft in fleet:
        if (shift := aircraft.shift) and not shift.duty.slides:
            turns[shift.duty.key[:2]].append(shift)
    relieved: dict[str, str] = {}
    for shifts in turns.values():
        shifts.sort(key=lambda shift: shift.begins)
        relieved |= {new.vehicle: old.vehicle for old, new in pairwise(shifts) if old.ends < new.ends - OUTLASTS}
    return relieved
