"""A mission as its events have left it by some moment."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from roost_coordinator.console.picture import (
    Circle,
    Layout,
    Limits,
    Mark,
    Mode,
    Place,
    StationPlan,
    TaskPlan,
    VehiclePlan,
    Waypoint,
)
from roost_mission import model
from roost_mission.walks import Walk, walk
from roost_protocol.frame import Frame
from roost_protocol.vectors import XY, Vec
from roost_protocol.zones import SKY, Ring

_DIGITS = 7  # of a degree: a centimetre


class Walker(NamedTuple):
    id: str
    kind: Literal["customer", "intruder"]
    task: str
    walk: Walk
    is_live: bool = False  # then only a simulation knows its walk


def place(frame: Frame, east: float, north: float) -> Place:
    lat, lon = frame.to_global(east, north)
    return round(lat, _DIGITS), round(lon, _DIGITS)


def waypoint(frame: Frame, t: float, point: Vec) -> Waypoint:
    east, north, up = map(float, point)
    return round(float(t), 1), *place(frame, east, north), round(up, 1)


def places(frame: Frame, points: Iterable[XY]) -> tuple[Place, ...]:
    return tuple(place(frame, *point) for point in points)


def layout_version(mission: model.Mission, t: float) -> int:
    """Equal for two moments whose tasks, walkers, zones and marks are."""
    changes = model.AddTask | model.CancelTask | model.Reroute | model.Intruder | model.ZoneEvent | model.SearchEvent
    past = [event for event in _past(mission, t) if isinstance(event, changes)]
    return len(past) + sum(isinstance(event, model.ZoneEvent) and event.ends <= t for event in past)


def tasks_at(mission: model.Mission, t: float) -> list[model.Task]:
    added = [event.task for event in _past(mission, t) if isinstance(event, model.AddTask)]
    cancelled = {event.task for event in _past(mission, t) if isinstance(event, model.CancelTask)}
    return [task for task in (*mission.tasks, *added) if task.id not in cancelled]


def walkers_at(mission: model.Mission, t: float) -> list[Walker]:
    """Those who have arrived too."""
    escorts = [task for task in tasks_at(mission, t) if isinstance(task, model.Escort)]
    ways = {task.id: walk(task.track, task.speed, task.start) for task in escorts}
    intruders: list[Walker] = []
    for event in _past(mission, t):
        if isinstance(event, model.Reroute) and event.task in ways:
            ways[event.task] = ways[event.task].rerouted(event)
        elif isinstance(event, model.Intruder):
            way = walk(event.track, event.speed, event.at)
            intruders.append(Walker(f"intruder{len(intruders) + 1}", "intruder", event.task, way, event.live))
    return [*(Walker(task.id, "customer", task.id, ways[task.id], task.live) for task in escorts), *intruders]


def layout_of(mission: model.Mission, t: float, mode: Mode) -> Layout:
    frame, fixed = Frame(*mission.origin), mission.airspace.zones
    pop_ups = [event for event in _past(mission, t) if isinstance(event, model.ZoneEvent) and t < event.ends]
    keep_outs = list(_keep_outs(mission, pop_ups))
    hazards = (*fixed.hazards, *(event.zone for event in pop_ups if isinstance(event, model.NewHazard)))
    return Layout(
        version=layout_version(mission, t),
        mission=mission.name,
        mode=mode,
        origin=mission.origin,
        ends=None if mission.duration == math.inf else mission.duration,
        stations=tuple(
            StationPlan(each.id, place(frame, *each.at), places(frame, each.pads)) for each in mission.stations
        ),
        vehicles=tuple(
            VehiclePlan(vehicle.id, vehicle.airframe.reserve, vehicle.video) for vehicle in mission.vehicles
        ),
        tasks=tuple(_task_plans(mission, t, frame)),
        fence=places(frame, fixed.fence) if fixed.fence else None,
        keep_outs=tuple(places(frame, ring) for ring, _ in keep_outs),
        hazards=tuple(Circle(place(frame, *hazard.at), hazard.radius) for hazard in hazards),
        limits=tuple(limits for _, limits in keep_outs),
        marks=tuple(_marks(mission, t, frame)),
    )


def _keep_outs(mission: model.Mission, pop_ups: Iterable[model.ZoneEvent]) -> Iterator[tuple[Ring, Limits]]:
    fixed = mission.airspace.zones
    yield from ((ring, Limits()) for ring in fixed.keep_outs)
    for slab in fixed.slabs:
        if slab.ring:
            yield slab.ring, Limits(*(None if abs(height) >= SKY else height for height in (slab.bottom, slab.top)))
    for event in pop_ups:
        if isinstance(event, model.NewKeepOut):
            yield event.zone, Limits(event.above, event.below, None if event.lasts is None else event.ends)


def _marks(mission: model.Mission, t: float, frame: Frame) -> Iterator[Mark]:
    """A find outlasts its search."""
    tasks = {task.id for task in tasks_at(mission, t)}
    for event in _past(mission, t):
        match event:
            case model.Find():
                yield Mark(event.task, "find", event.at, places(frame, [event.point]), event.note)
            case model.LookHere() if event.task in tasks:
                yield Mark(event.task, "look", event.at, places(frame, [event.point]))
            case model.SearchFirst() if event.task in tasks:
                yield Mark(event.task, "search_first", event.at, places(frame, event.area))


def _task_plans(mission: model.Mission, t: float, frame: Frame) -> Iterator[TaskPlan]:
    ways = {walker.task: walker.walk for walker in walkers_at(mission, t) if walker.kind == "customer"}
    for task in tasks_at(mission, t):
        match task:
            case model.Perimeter():
                yield TaskPlan(task.id, "perimeter", task.altitude, places(frame, task.posts), watch=_aims(frame, task))
            case model.Escort():
                known = task.track[:1] if task.live else ways[task.id].points
                yield TaskPlan(task.id, "escort", task.altitude, places(frame, known))
            case model.Visit():
                yield TaskPlan(task.id, "visit", task.altitude, places(frame, task.sites), watch=_aims(frame, task))
            case model.Search():
                holes = tuple(places(frame, hole) for hole in task.holes)
                parts = tuple(places(frame, part) for part in task.other_parts)
                yield TaskPlan(task.id, "search", task.altitude, places(frame, task.area), holes, other_parts=parts)
    for tanker in mission.tankers:
        yield TaskPlan(tanker.id, "tanker", tanker.altitude, places(frame, tanker.track))


def _aims(frame: Frame, task: model.Perimeter | model.Visit) -> tuple[Place | None, ...]:
    return tuple(place(frame, *point) if point else None for point in task.watch)


def _past(mission: model.Mission, t: float) -> Iterator[model.Event]:
    return (event for event in mission.events if event.at <= t)
