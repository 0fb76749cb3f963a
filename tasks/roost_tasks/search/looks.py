"""Hovers over the spots that an operator wants looked at. Each is credited from a trail, as lanes are."""

import math
from dataclasses import dataclass, field

from roost_coordinator.kernel.duty import Duty, Shift, Work
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import flight_left, straight, straight_home
from roost_coordinator.kernel.planning import TaskServices
from roost_coordinator.kernel.view import View
from roost_mission.service import VISIT
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import Vec, across, raised
from roost_protocol.links.messages import MARK_INTERVAL, Look, Mark
from roost_tasks.search.spec import LookHere, Search

_SETTLING = 3.0  # s of hover beyond the dwell
_LEAST_REACH = 2.0  # m from the spot at which an aircraft may believe itself
_PATIENCE = 30.0  # s after a silent aircraft's hover, for its trail to come
_MOST_HOVERS = 3
_IN_HAND = 30.0  # s of flight
_CALL_AGAIN = 20.0  # s after an aircraft was called off its lanes in vain


@dataclass(slots=True)
class _Request:
    event: LookHere
    duty: Duty
    shift: Shift | None = None
    hovers: int = 0  # that were flown in vain
    called: float = -math.inf
    arrivals: dict[str, float] = field(default_factory=dict)  # of the aircraft that are over the spot


class Looks:
    def __init__(self, spec: Search, height: float, services: TaskServices) -> None:
        self._spec, self._height, self._services = spec, height, services
        self.owed: dict[int, _Request] = {}  # by the number of the request

    @property
    def duties(self) -> list[Duty]:
        return [request.duty for request in self.owed.values()]

    def objection(self, event: LookHere, view: View) -> str | None:
        """One that a keep-out bars only for a time waits for that to end."""
        view = view.once_open()
        if not view.roadmap.is_free(event.point):
            return "the point is outside the fence, in a keep-out, or too near the edge of either or of the terrain"
        if view.usual_trip(self._spot(event), event.dwell + _SETTLING) is None:
            return f"no aircraft can get to the point, stay for {event.dwell:g} s and come back"
        return None

    def add(self, number: int, event: LookHere, view: View) -> None:
        self.owed[number] = _Request(event, self._duty(event, view.now))

    def review(self, view: View) -> None:
        current = {shift.duty.key: shift for shift in view.shifts(self._spec.id)}
        for number, request in list(self.owed.items()):
            request.shift = current.get(request.duty.key, request.shift)
            if viewer := self._viewer(request, view):
                self._services.notify(self._spec.id, f"{viewer} has looked at the spot for {request.event.dwell:g} s")
                del self.owed[number]
            elif cause := self._try_again(request, request.duty.key in current, view):
                self._services.fall_short(self._spec.id, f"a look is given up: {cause}")
                del self.owed[number]

    def call(self, on_lanes: list[Aircraft], view: View) -> list[Aircraft]:
        """Those that should leave their lanes: for each look that has no aircraft, the nearest that can do it."""
        called: list[Aircraft] = []
        for request in self.owed.values():
            if request.shift is None and view.now >= request.called + _CALL_AGAIN:
                ways = {each: _seconds_to(request.duty, each, view) for each in on_lanes if each not in called}
                if able := [each for each, seconds in ways.items() if seconds < math.inf]:
                    request.called = view.now
                    called.append(min(able, key=ways.__getitem__))
        return called

    def _try_again(self, request: _Request, is_flown: bool, view: View) -> str | None:
        """Returns why it is no use."""
        shift = request.shift
        if not (view.roadmap.is_free(request.event.point) or view.once_open().roadmap.is_free(request.event.point)):
            return "a keep-out now covers its point"
        if shift and not is_flown:
            is_known = view.in_touch(shift.vehicle) and view.has_trail(shift)
            if is_known or view.now > shift.ends + _PATIENCE:
                request.hovers += is_known and view.now >= shift.ends
                request.shift, request.duty = None, self._duty(request.event, request.duty.work.begins)
        return "no aircraft could stay over its point" if request.hovers >= _MOST_HOVERS else None

    def _viewer(self, request: _Request, view: View) -> str | None:
        for name, trail in view.trails.items():
            accuracy, last = view.fleet[name].spec.airframe.accuracy, trail[0][0]
            for mark in trail[1:]:
                if mark[0] - last > 2 * MARK_INTERVAL:
                    request.arrivals.pop(name, None)
                if not self._is_over(mark, request.event, accuracy):
                    request.arrivals.pop(name, None)
                elif mark[0] - request.arrivals.setdefault(name, mark[0]) >= request.event.dwell:
                    return name
                last = mark[0]
        return None

    def _is_over(self, mark: Mark, event: LookHere, accuracy: Extent) -> bool:
        return (
            mark[0] >= event.at
            and across(mark[1:], event.point) <= max(_LEAST_REACH, VISIT.horizontal - accuracy.horizontal)
            and abs(mark[3] - self._spec.altitude) <= VISIT.vertical - accuracy.vertical
        )

    def _duty(self, event: LookHere, asked: float) -> Duty:
        """Dispatch takes the earliest first, so one that is offered again keeps its time."""
        work = Route(self._spot(event), asked).held(asked + event.dwell + _SETTLING, "work")
        return Duty(
            key=(self._spec.id, "look", next(self._services.turns)),
            priority=self._spec.priority,
            work=work,
            minimum=work.duration,
            kind=Work.PATH,
            leeway=Extent(0.0, VISIT.vertical - (self._spec.altitude - self._height)),
            looks=(Look(event.point, event.point),),
        )

    def _spot(self, event: LookHere) -> Vec:
        return raised(event.point, self._height)


def _seconds_to(duty: Duty, aircraft: Aircraft, view: View) -> float:
    """Infinite unless it is in the air, with the charge to do it and get home."""
    here, spot, cruise = aircraft.report.position, duty.work.origin, aircraft.navigator.cruise
    if here is None or aircraft.report.state != "air":
        return math.inf
    way = straight(here, spot, cruise)
    whole = way + duty.work.duration + straight_home(spot, view.station(aircraft).at, cruise)
    return way if whole + _IN_HAND <= flight_left(aircraft) else math.inf
