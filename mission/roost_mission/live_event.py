"""An event or a fault that an operator sends, checked against the mission as it stands by then."""

from roost_mission.geometry import Clearance
from roost_mission.mistakes import Mistakes, quoted
from roost_mission.model import AddTask, CancelTask, Event, Fault, LookHere, Mission, Search, SearchAgain, SearchFirst
from roost_mission.resolve import MOST_TASKS
from roost_mission.schema import events, faults, tasks
from roost_mission.schema.entry import Scope, attempt, expected
from roost_mission.terrain.site import beyond_grid, places_of
from roost_mission.timeline import kind_of, wrong_task
from roost_mission.units import TIME
from roost_protocol.energy import time_to_plan
from roost_protocol.frame import Frame
from roost_protocol.vectors import across


def resolve_event(data: object, mission: Mission, now: float, mistakes: Mistakes) -> Event:
    if not isinstance(data, dict):
        raise mistakes.fatal((), str(expected("a mapping with a `type`", data)))
    if "at" in data:
        mistakes.add(("at",), "an event that is sent takes effect at once; leave `at` out")
    scope = _scope(mission)
    # Aircraft are still flying home after the duration, so only new work is bound by it.
    if data.get("type") == "add_task" and mission.duration is not None:
        if now >= mission.duration:
            raise mistakes.fatal(("task",), f"the mission's duration ({TIME.show(mission.duration)}) is over")
        scope.duration = mission.duration
    entry = attempt(events.event, data | {"at": now}, scope, (), mistakes)
    if isinstance(entry, events.AddTaskEntry):
        _check_new_task(entry.task, mission, mistakes)
    elif isinstance(entry, events.TaskEventEntry):
        kinds = {task.id: kind_of(str(task.__struct_config__.tag), task) for task in mission.all_tasks}
        if cause := wrong_task(entry, kinds, _absent_tasks(mission, now)):
            mistakes.add(("task",), cause)
    if entry is None:
        raise mistakes.error()
    event = entry.build()
    if mission.terrain and (cause := beyond_grid(mission.terrain, Frame(*mission.origin), places_of([event]))):
        mistakes.add(({AddTask: "task", LookHere: "point"}.get(type(event), "track"),), cause)
    else:
        _check_steering(event, mission, mistakes)
    if mistakes:
        raise mistakes.error()
    return event


def resolve_fault(data: object, mission: Mission, now: float, mistakes: Mistakes) -> Fault:
    if not isinstance(data, dict):
        raise mistakes.fatal((), str(expected("a mapping with a `type`", data)))
    if "at" in data:
        mistakes.add(("at",), "a fault that is sent begins at once; leave `at` out")
    entry = attempt(faults.fault, data | {"at": now}, _scope(mission), (), mistakes)
    if mistakes or entry is None:
        raise mistakes.error()
    return entry.build()


def _scope(mission: Mission) -> Scope:
    return Scope(
        frame=Frame(*mission.origin),
        airspace=mission.airspace,
        wind_limit=mission.wind_limit,
        slowest=min(vehicle.airframe.speed for vehicle in mission.vehicles),
        stations=dict.fromkeys(station.id for station in mission.stations),
        landing_sites=dict.fromkeys(site.id for site in mission.landing_sites),
        tankers=dict.fromkeys(tanker.id for tanker in mission.tankers),
        vehicles=dict.fromkeys(vehicle.id for vehicle in mission.vehicles),
        without_tanker={vehicle.id for vehicle in mission.vehicles if vehicle.tanker is None},
    )


def _absent_tasks(mission: Mission, now: float) -> dict[str, str]:
    """With the reason for each."""
    absent = {}
    for event in mission.events:
        if isinstance(event, AddTask) and event.at > now:
            absent[event.task.id] = f"is only added later, at {TIME.show(event.at)}"
        elif isinstance(event, CancelTask) and event.at <= now:
            absent[event.task] = f"is already cancelled, at {TIME.show(round(event.at, 1))}"
    return absent


def _check_steering(event: Event, mission: Mission, mistakes: Mistakes) -> None:
    if isinstance(event, LookHere) and (cause := _unreachable(event, mission)):
        mistakes.add(("point",), cause)
    elif isinstance(event, SearchFirst | SearchAgain) and _misses_its_search(event, mission):
        mistakes.add(("area",), f"it has no ground in common with the search {quoted(event.task)}")


def _unreachable(look: LookHere, mission: Mission) -> str | None:
    """What is plain from the map. The coordinator has the last word, since it knows the way there."""
    if obstacle := Clearance(mission.airspace.zones).obstacle(look.point, 0.0):
        return f"it is {obstacle}; expected a place where aircraft may fly"
    distance = min(across(pad, look.point) for station in mission.stations for pad in station.pads)
    airframes = {vehicle.airframe for vehicle in mission.vehicles}
    if all(2 * distance / each.cruise(mission.wind_limit) + look.dwell > time_to_plan(each, 1.0) for each in airframes):
        return f"it is out of range: no aircraft can fly {distance:,.0f} m, stay for {look.dwell:g} s and come back"
    return None


def _misses_its_search(event: SearchFirst | SearchAgain, mission: Mission) -> bool:
    from roost_mission.shapes.patches import as_ground, ground_to_search  # it loads Shapely

    searches = (task for task in mission.all_tasks if isinstance(task, Search) and task.id == event.task)
    return any(not ground_to_search(task).intersection(as_ground([(event.area,)])).area for task in searches)


def _check_new_task(task: tasks.TaskEntry, mission: Mission, mistakes: Mistakes) -> None:
    so_far = mission.all_tasks
    if len(so_far) >= MOST_TASKS:
        mistakes.add(("task",), f"expected at most {MOST_TASKS} tasks in all, and the mission has had that many")
    users = {other.id: "a task" for other in so_far}
    if isinstance(task, tasks.EscortEntry):
        users |= {vehicle.id: "a vehicle" for vehicle in mission.vehicles}
        users |= {tanker.id: "a tanker" for tanker in mission.tankers}
    if task.id in users:
        mistakes.add(("task", "id"), f"the id {quoted(task.id)} is already used by {users[task.id]}")
    if task.endless and mission.duration is None:
        mistakes.add(("task",), "it never finishes, and the mission has no `duration`; expected a task that does")
    # Whoever sends events must not get to choose what the ground station imports and runs.
    if ":" in task.method and task.method not in {other.method for other in so_far if isinstance(other, task.builds)}:
        cause = f"expected a built-in method, or one that the mission file names for a `{task.kind}`"
        mistakes.add(("task", "method"), f"{cause}, found {quoted(task.method)}")
