"""A mission as its events have left it by some moment."""

import math
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from roost_coordinator.ground.console.picture import (
    Circle,
    FleetKeys,
    Layout,
    Limits,
    Mark,
    Mode,
    Place,
    Searched,
    StationPlan,
    TaskPlan,
    VehiclePlan,
    Waypoint,
)
from roost_mission import model
from roost_mission.changes import as_of
from roost_mission.judging.judge import cancelled_at
from roost_mission.presentation import Tool, presentation_of
from roost_mission.schema.tasks import entries
from roost_mission.walks import Walker
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.vectors import XY, Vec
from roost_protocol.flight.zones import SKY, Ring

_DIGITS = 7  # of a degree: a centimetre
_OF_TASKS = model.AddTask | model.CancelTask | model.TaskPriority | model.TaskEvent
_CHANGES = _OF_TASKS | model.SiteEvent | model.ZoneEvent | model.Lift


def place(frame: Frame, east: float, north: float) -> Place:
    lat, lon = frame.to_global(east, north)
    return round(lat, _DIGITS), round(lon, _DIGITS)


def waypoint(frame: Frame, t: float, point: Vec) -> Waypoint:
    east, north, up = map(float, point)
    return round(float(t), 1), *place(frame, east, north), round(up, 1)


def places(frame: Frame, points: Iterable[XY]) -> tuple[Place, ...]:
    return tuple(place(frame, *point) for point in points)


def layout_version(mission: model.Mission, t: float) -> int:
    """Equal for two moments whose tasks, walkers, zones, marks, stations and fleet are."""
    past = [event for event in _past(mission, t) if isinstance(event, _CHANGES)]
    return len(past) + sum(isinstance(event, model.ZoneEvent) and event.ends <= t for event in past)


def tasks_at(mission: model.Mission, t: float) -> list[model.Task]:
    added = [event.task for event in _past(mission, t) if isinstance(event, model.AddTask)]
    cancelled = {event.task for event in _past(mission, t) if isinstance(event, model.CancelTask)}
    ranks = {event.task: event.priority for event in _past(mission, t) if isinstance(event, model.TaskPriority)}
    tasks = (task for task in (*mission.tasks, *added) if task.id not in cancelled)
    return [replace(task, priority=ranks[task.id]) if task.id in ranks else task for task in tasks]


def walkers_at(mission: model.Mission, t: float) -> list[Walker]:
    """Those who have arrived too. A customer goes when their task is cancelled, and an intruder does not."""
    so_far, current = replace(mission, events=tuple(_past(mission, t))), {task.id for task in tasks_at(mission, t)}
    return [walker for walker in so_far.walkers if walker.task in current or walker.id != walker.task]


def layout_of(mission: model.Mission, t: float, mode: Mode) -> Layout:
    frame, fixed, mission = Frame(*mission.origin), mission.airspace.zones, as_of(mission, t)
    pop_ups = [event for event in model.zones_of(_past(mission, t)) if t < event.ends]
    keep_outs = list(_keep_outs(mission, pop_ups))
    hazards = [(each, None) for each in fixed.hazards]
    named = [(event.zone, event.id) for event in pop_ups if isinstance(event, model.NewHazard)]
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
            VehiclePlan(vehicle.id, vehicle.airframe.reserve, vehicle.video, _entry(vehicle))
            for vehicle in mission.vehicles
        ),
        tasks=tuple(_task_plans(mission, t, frame)),
        fence=places(frame, fixed.fence) if fixed.fence else None,
        keep_outs=tuple(places(frame, ring) for ring, _ in keep_outs),
        hazards=tuple(Circle(place(frame, *hazard.at), hazard.radius, name) for hazard, name in (*hazards, *named)),
        limits=tuple(limits for _, limits in keep_outs),
        marks=tuple(_marks(mission, t, frame)),
        tools=tuple(_tools()),
        used_names=tuple(task.id for task in mission.all_tasks),
        cancelled=tuple((task.id, task.kind) for task in mission.all_tasks if cancelled_at(mission, task) <= t),
        calendar=mission.calendar,
    )


def _tools() -> Iterator[Tool]:
    for kind, entry in entries().items():
        yield from (
            replace(each, kind=kind, repeats="when" in entry.model_fields) for each in presentation_of(kind).tools
        )


def _entry(vehicle: model.Vehicle) -> FleetKeys:
    airframe, take_over = vehicle.airframe, "radio" if vehicle.airframe.radio else "ground_station"
    figures = airframe.speed, airframe.endurance / airframe.usable, airframe.reserve, airframe.accuracy
    return FleetKeys(vehicle.station, *figures, vehicle.firmware, take_over, vehicle.tanker, vehicle.carries)


def _keep_outs(mission: model.Mission, pop_ups: Iterable[model.ZoneEvent]) -> Iterator[tuple[Ring, Limits]]:
    fixed = mission.airspace.zones
    yield from ((ring, Limits()) for ring in fixed.keep_outs)
    for slab in fixed.slabs:
        if slab.ring:
            above, below = (None if abs(height) >= SKY else height for height in (slab.bottom, slab.top))
            yield slab.ring, Limits(above, below)
    for event in pop_ups:
        if isinstance(event, model.NewKeepOut):
            yield event.zone, Limits(event.above, event.below, None if event.lasts is None else event.ends, event.id)


def _marks(mission: model.Mission, t: float, frame: Frame) -> Iterator[Mark]:
    """A find outlasts its search."""
    tasks = {task.id for task in tasks_at(mission, t)}
    for event, (kind, points, note, number) in mission.until(t).marks:
        if kind == "find" or (event.task in tasks and kind != "search_again"):
            yield Mark(event.task, kind, event.at, places(frame, points), note, number)


def _task_plans(mission: model.Mission, t: float, frame: Frame) -> Iterator[TaskPlan]:
    own_walkers = {walker.task: walker for walker in walkers_at(mission, t) if walker.id == walker.task}
    for task in tasks_at(mission, t):
        shape, points = task.shape, task.shape.points
        if walker := own_walkers.get(task.id):
            points = points[:1] if walker.is_live else walker.walk.points
        holes, parts = (tuple(places(frame, ring) for ring in rings) for rings in (shape.holes, shape.other_parts))
        aims = tuple(place(frame, *point) if point else None for point in shape.watch)
        doing = presentation_of(task.kind).doing
        yield TaskPlan(
            task.id,
            task.kind,
            task.altitude,
            places(frame, points),
            holes,
            aims,
            parts,
            shape.form,
            doing,
            task.priority,
            task.called_by,
            tuple(
                (shape.address(n), shape.names[n] if shape.names else "") for n in range(len(points)) if task.called_by
            ),
        )
    for tanker in mission.tankers:
        yield TaskPlan(tanker.id, "tanker", tanker.altitude, places(frame, tanker.track))


def _past(mission: model.Mission, t: float) -> Iterator[model.Event]:
    return (event for event in mission.events if event.at <= t)


def searched(task: str, share: float, ground: Iterable[model.Patch], frame: Frame) -> Searched:
    return Searched(task, round(share, 4), tuple(tuple(places(frame, ring) for ring in patch) for patch in ground))
