"""A mission as its events have left it by some moment."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from roost_coordinator.console.picture import Circle, Layout, Mode, Place, StationPlan, TaskPlan, VehiclePlan, Waypoint
from roost_mission import model
from roost_mission.walks import Walk, walk
from roost_protocol.frame import Frame
from roost_protocol.vectors import XY, Vec

_DIGITS = 7  # of a degree: a centimetre


class Walker(NamedTuple):
    id: str
    kind: Literal["customer", "intruder"]
    task: str
    walk: Walk


def place(frame: Frame, east: float, north: float) -> Place:
    lat, lon = frame.to_global(east, north)
    return round(lat, _DIGITS), round(lon, _DIGITS)


def waypoint(frame: Frame, t: float, point: Vec) -> Waypoint:
    east, north, up = map(float, point)
    return round(float(t), 1), *place(frame, east, north), round(up, 1)


def places(frame: Frame, points: Iterable[XY]) -> tuple[Place, ...]:
    return tuple(place(frame, *point) for point in points)


def layout_version(mission: model.Mission, t: float) -> int:
    """Equal for two moments whose tasks, walkers and zones are."""
    changes = model.AddTask | model.CancelTask | model.Reroute | model.Intruder | model.ZoneEvent
    past = [event for event in _past(mission, t) if isinstance(event, changes)]
    return len(past) + sum(isinstance(event, model.ZoneEvent) and event.ends <= t for event in past)


def tasks_at(mission: model.Mission, t: float) -> list[model.Task]:
    added = [event.task for event in _past(mission, t) if isinstance(event, model.AddTask)]
    cancelled = {event.task for event in _past(mission, t) if isinstance(event, model.CancelTask)}
    return [task for task in (*mission.tasks, *added) if task.id not in cancelled]


def walkers_at(mission: model.Mission, t: float) -> list[Walker]:
    """Those who have arrived too."""
    escorts = (task for task in tasks_at(mission, t) if isinstance(task, model.Escort))
    ways = {task.id: walk(task.track, task.speed, task.start) for task in escorts}
    intruders: list[Walker] = []
    for event in _past(mission, t):
        if isinstance(event, model.Reroute) and event.task in ways:
            ways[event.task] = ways[event.task].rerouted(event)
        elif isinstance(event, model.Intruder):
            way = walk(event.track, event.speed, event.at)
            intruders.append(Walker(f"intruder{len(intruders) + 1}", "intruder", event.task, way))
    return [*(Walker(name, "customer", name, way) for name, way in ways.items()), *intruders]


def layout_of(mission: model.Mission, t: float, mode: Mode) -> Layout:
    frame, fixed = Frame(*mission.origin), mission.airspace.zones
    pop_ups = [event for event in _past(mission, t) if isinstance(event, model.ZoneEvent) and t < event.ends]
    keep_outs = (*fixed.keep_outs, *(event.zone for event in pop_ups if isinstance(event, model.NewKeepOut)))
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
        vehicles=tuple(VehiclePlan(vehicle.id, vehicle.airframe.reserve) for vehicle in mission.vehicles),
        tasks=tuple(_task_plans(mission, t, frame)),
        fence=places(frame, fixed.fence) if fixed.fence else None,
        keep_outs=tuple(places(frame, ring) for ring in keep_outs),
        hazards=tuple(Circle(place(frame, *hazard.at), hazard.radius) for hazard in hazards),
    )


def _task_plans(mission: model.Mission, t: float, frame: Frame) -> Iterator[TaskPlan]:
    ways = {walker.task: walker.walk for walker in walkers_at(mission, t) if walker.kind == "customer"}
    for task in tasks_at(mission, t):
        match task:
            case model.Perimeter():
                yield TaskPlan(task.id, "perimeter", task.altitude, places(frame, task.posts))
            case model.Escort():
                yield TaskPlan(task.id, "escort", task.altitude, places(frame, ways[task.id].points))
            case model.Visit():
                yield TaskPlan(task.id, "visit", task.altitude, places(frame, task.sites))
            case model.Search():
                holes = tuple(places(frame, hole) for hole in task.holes)
                yield TaskPlan(task.id, "search", task.altitude, places(frame, task.area), holes)
    for tanker in mission.tankers:
        yield TaskPlan(tanker.id, "tanker", tanker.altitude, places(frame, tanker.track))


def _past(mission: model.Mission, t: float) -> Iterator[model.Event]:
    return (event for event in mission.events if event.at <= t)
