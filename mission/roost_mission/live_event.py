"""An event or a fault that an operator sends, checked against the mission as it stands by then."""

from roost_mission.mistakes import Mistakes, quoted
from roost_mission.model import AddTask, CancelTask, Event, Fault, Mission, Task
from roost_mission.resolve import MOST_TASKS
from roost_mission.schema import events, faults, tasks
from roost_mission.schema.entry import Scope, attempt, expected
from roost_mission.terrain.site import beyond_grid, places_of
from roost_mission.timeline import wrong_task
from roost_mission.units import TIME
from roost_protocol.flight.frame import Frame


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
        _check_new_task(entry.task.build(), mission, mistakes)
    elif isinstance(entry, tasks.TaskEventEntry):
        known = {task.id: task for task in mission.all_tasks}
        if cause := wrong_task(entry, known, _absent_tasks(mission, now)):
            mistakes.add(("task",), cause)
    if entry is None:
        raise mistakes.error()
    event = entry.build()
    if mission.terrain and (cause := beyond_grid(mission.terrain, Frame(*mission.origin), places_of([event]))):
        mistakes.add((next(key for key in ("point", "track", "task") if key in data),), cause)
    elif isinstance(entry, tasks.TaskEventEntry) and (objection := entry.objection(mission)):
        mistakes.add((objection[0],), objection[1])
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


def _check_new_task(task: Task, mission: Mission, mistakes: Mistakes) -> None:
    so_far = mission.all_tasks
    if len(so_far) >= MOST_TASKS:
        mistakes.add(("task",), f"expected at most {MOST_TASKS} tasks in all, and the mission has had that many")
    users = {other.id: "a task" for other in so_far}
    if any(task.walkers(())):
        users |= {vehicle.id: "a vehicle" for vehicle in mission.vehicles}
        users |= {tanker.id: "a tanker" for tanker in mission.tankers}
    if task.id in users:
        mistakes.add(("task", "id"), f"the id {quoted(task.id)} is already used by {users[task.id]}")
    if task.is_endless and mission.duration is None:
        mistakes.add(("task",), "it never finishes, and the mission has no `duration`; expected a task that does")
    # Whoever sends events must not get to choose what the ground station imports and runs.
    if ":" in task.method and task.method not in {other.method for other in so_far if other.kind == task.kind}:
        cause = f"expected a built-in method, or one that the mission file names for a `{task.kind}`"
        mistakes.add(("task", "method"), f"{cause}, found {quoted(task.method)}")
