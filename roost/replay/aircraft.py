"""One aircraft at any moment of a record."""

import math
from bisect import bisect_right
from functools import partial
from operator import attrgetter, itemgetter

import numpy as np

from roost.records.record import Record, Track
from roost_coordinator.ground.console.alerts import Trouble
from roost_coordinator.ground.console.history import TRAIL
from roost_coordinator.ground.console.layout import place, waypoint
from roost_coordinator.ground.console.picture import Span, VehicleNow, Waypoint
from roost_coordinator.ground.console.spans import SILENCE_ON_THE_GROUND
from roost_coordinator.ground.console.vehicles import course
from roost_coordinator.ground.console.wording import PILOTED, about
from roost_coordinator.kernel.fleet.aircraft import SILENCE
from roost_coordinator.kernel.fleet.states import State
from roost_mission import model
from roost_mission.restraints import Restraints
from roost_mission.times import roughly
from roost_protocol.flight.config import LAUNCH_TIME
from roost_protocol.flight.energy import time_left
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import ZERO, Vec, between, scale, sub

_BEFORE_ANY_SAMPLE = Span(0.0, 0.0, State.READY)


class Flown:
    def __init__(self, record: Record, vehicle: model.Vehicle, frame: Frame) -> None:
        self.id, self._airframe, self._frame = vehicle.id, vehicle.airframe, frame
        self._waypoint = partial(waypoint, frame)
        self._track, self._routes = record.vehicles[vehicle.id], record.routes[vehicle.id]
        self._fixes = np.flatnonzero(np.isfinite(self._track.position[:, 0])).astype(np.int32)
        self._spans = [span for span in record.spans[vehicle.id] if span.activity != State.UNKNOWN]
        self._mapped: tuple[Route | None, tuple[Waypoint, ...]] = None, ()
        events = record.mission.events
        restraints, self._restraints = Restraints([self.id]), []
        for event in events:
            if isinstance(event, model.ClearSky | model.FleetEvent):
                restraints.apply(event)
                self._restraints.append((event.at, laid.kind if (laid := restraints.on(self.id)) else None))
        self._services = [
            e for e in events if isinstance(e, model.ServiceEvent | model.Release) and e.vehicle == self.id
        ]

    def span(self, t: float) -> Span:
        """What it was last heard to be doing."""
        begun = bisect_right(self._spans, t, key=attrgetter("begins"))
        return self._spans[begun - 1] if begun else _BEFORE_ANY_SAMPLE

    def leaves(self, task: str, t: float) -> float:
        """When it turned out to stop working for the task."""
        later = self._spans[bisect_right(self._spans, t, key=attrgetter("begins")) :]
        return next((span.begins for span in later if span.task != task), math.inf)

    def trouble(self, t: float, shown: VehicleNow) -> tuple[float, Trouble] | None:
        """With the time at which it began."""
        if shown.silent:
            later = bisect_right(self._spans, t, key=attrgetter("begins"))
            heard = self._spans[later].begins if later < len(self._spans) else None
            action = f"It is heard again in {roughly(heard - t)}." if heard else "It is not heard again."
            silence = t if shown.heard is None else shown.heard
            text = f"has been silent for {roughly(silence)}"
            return round(max(0.0, t - silence + SILENCE)), about(
                self.id, "are silent", "warning", text, action
            )._replace(alarm="lost_link" if shown.time_left is not None else None)
        if shown.activity == State.PILOT:
            span = self.span(t)
            action = f"roost sends it nothing and keeps others clear, for {roughly(span.ends - t)} more."
            return span.begins, about(self.id, "are taken over", "warning", PILOTED, action)
        return None

    def now(self, t: float) -> VehicleNow:
        track, span = self._track, self.span(t)
        if not len(track.t):
            return VehicleNow(self.id, None, None, None, None, None, State.UNKNOWN, None, None, True, None, ())
        unheard = max(0.0, t - span.ends)
        silent = unheard > (SILENCE_ON_THE_GROUND if not track.flying[_row(track, min(t, span.ends))] else SILENCE)
        moment = span.ends if silent else t  # a simulation's track goes on, but nobody had heard that
        row = _row(track, moment)
        flying, charge = bool(track.flying[row]), float(track.charge[row])
        has_landed = not flying and span.activity == State.RETURNING
        fixes = int(self._fixes.searchsorted(np.int32(row), "right"))
        position, (east, north, _) = motion(track, int(self._fixes[fixes - 1]), moment) if fixes else (None, ZERO)
        left = time_left(self._airframe, charge) - max(0.0, t - float(track.t[row]))
        return VehicleNow(
            id=self.id,
            at=place(self._frame, *position[:2]) if position else None,
            alt=round(position[2], 1) if position else None,
            course=course(east, north),
            charge=None if math.isnan(charge) else round(charge, 3),
            time_left=round(max(0.0, left)) if flying and not math.isnan(charge) else None,
            activity=State.CHARGING if has_landed else span.activity,
            task=span.task,
            heard=round(unheard, 1) if silent or flying else 0.0,
            silent=silent,
            restraint=self._restraint(t),
            problems=(),
        )

    def route_number(self, t: float) -> int:
        """From 1, of the route that is ahead of it. 0 if there is none, or its launch was called off."""
        number = bisect_right(self._routes, t, key=itemgetter(0))
        if not number or not len(self._track.t):
            return 0
        route = self._routes[number - 1][1]
        is_down = t > route.begins + LAUNCH_TIME and not self._track.flying[_row(self._track, t)]
        return 0 if t >= route.ends or is_down or self.span(t).activity == State.PILOT else number

    def ahead(self, t: float) -> tuple[Waypoint, ...]:
        if not (number := self.route_number(t)):
            return ()
        route = self._routes[number - 1][1]
        if self._mapped[0] is not route:
            self._mapped = route, tuple(self._waypoint(leg.at, leg.to) for leg in route.legs)
        return self._waypoint(max(t, route.begins), route.position(t)), *self._mapped[1][route.index(t) :]

    def trail(self, t: float, step: int) -> tuple[Waypoint, ...]:
        """Every so many fixes, and the last."""
        track = self._track
        rows = np.arange(*track.t.searchsorted([t - TRAIL, t], "right"))
        rows = rows[track.flying[rows] & np.isfinite(track.position[rows, 0])]
        rows = rows[(rows % step == 0) | (rows == rows.max(initial=0))]
        return tuple(map(self._waypoint, track.t[rows].tolist(), track.position[rows].tolist()))

    def _restraint(self, t: float) -> str | None:
        service = next((event for event in reversed(self._services) if event.at <= t), None)
        if service and not isinstance(service, model.InService):
            return "out of service"
        return next((kind for at, kind in reversed(self._restraints) if at <= t), None)


def whereabouts(track: Track, t: float) -> Vec:
    return motion(track, _row(track, t), t)[0]


def motion(track: Track, row: int, t: float) -> tuple[Vec, Vec]:
    """Position and velocity, from a fix towards the next. Across a hole it stays where it was last known to be."""
    times, points = track.t[row : row + 2].tolist(), [tuple(each) for each in track.position[row : row + 2].tolist()]
    lasts = times[-1] - times[0]
    if not 0 < lasts <= SILENCE or t < times[0] or math.isnan(points[1][0]):
        return points[0], ZERO
    return between(points[0], points[1], (t - times[0]) / lasts), scale(sub(points[1], points[0]), 1 / lasts)


def _row(track: Track, t: float) -> int:
    return max(0, int(track.t.searchsorted(t, "right")) - 1)
