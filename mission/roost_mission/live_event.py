"""An event or a fault that an operator sends, checked against the mission as it stands by then."""

from collections.abc import Container
from itertools import count

from msgspec.structs import replace

from roost_mission.changes import as_of
from roost_mission.faults import Fault
from roost_mission.layout import Ground
from roost_mission.mistakes import Mistakes, quoted
from roost_mission.model import AddTask, CancelTask, Event, Mission, Shape, SiteEvent, Task, ZoneEvent, zones_of
from roost_mission.resolve import MOST_TASKS
from roost_mission.schema import events, faults, tasks
from roost_mission.schema.entry import Scope, attempt, expected
from roost_mission.schema.site_events import MisfitError, SiteEventEntry
from roost_mission.service import WATCH
from roost_mission.terrain.site import beyond_grid, places_of
from roost_mission.timeline import CANCELLED, out_of_turn, wrong_task
from roost_mission.units import TIME
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.zones import Ring

_PLACE_KEYS = "point", "track", "task", "to", "pad", "station", "vehicle"


def resolve_event(data: object, mission: Mission, now: float, mistakes: Mistakes) -> Event:
    if not isinstance(data, dict):
        raise mistakes.fatal((), str(expected("a mapping with a `type`", data)))
    if "at" in data:
        mistakes.add(("at",), "an event that is sent takes effect at once; leave `at` out")
    mission = as_of(mission, now)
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
        elif misfit := entry.misfit(known[entry.task]):
            mistakes.add((misfit[0],), misfit[1])
    if entry is None:
        raise mistakes.error()
    event = _built(entry, mission, mistakes)
    if misplaced := out_of_turn(event, mission.until(now)) or _out_of_place(entry, event, data, mission):
        mistakes.add((misplaced[0],), misplaced[1])
    if mistakes:
        raise mistakes.error()
    return event


def _out_of_place(
    entry: tasks.EventEntry, event: Event, keys: Container[str], mission: Mission
) -> tuple[str, str] | None:
    if mission.terrain and (cause := beyond_grid(mission.terrain, Frame(*mission.origin), places_of([event]))):
        return next(key for key in _PLACE_KEYS if key in keys), cause
    return entry.objection(mission) if isinstance(entry, tasks.TaskEventEntry) else None


def _built(entry: tasks.EventEntry, mission: Mission, mistakes: Mistakes) -> Event:
    if isinstance(entry, SiteEventEntry):
        burdens = (vehicle.burden for vehicle in mission.vehicles)
        try:
            change = entry.build_on(mission, next((each.temperature for each in burdens if each), None))
            _check_against_later(change, mission)
        except MisfitError as error:
            raise mistakes.fatal(error.path, str(error)) from None
        return change
    event = entry.build()
    if isinstance(event, ZoneEvent) and event.id is None:  # or it could never be lifted
        taken = {zone.id for zone in zones_of(mission.events)}
        names = (f"{event.type.replace('_', '-')}-{n}" for n in count(1))
        return replace(event, id=next(name for name in names if name not in taken))
    return event


def _check_against_later(change: SiteEvent, mission: Mission) -> None:
    """The mission file's own changes were built on the site without this one."""
    for later in (each for each in mission.events if isinstance(each, SiteEvent) and each.at > change.at):
        ground = Ground(mission.airspace, mission.vehicles, later.placed.pads)
        if later.placed.id == change.placed.id or not all(map(ground.has_room_for, change.placed.pads)):
            cause = f"the mission file changes {quoted(later.placed.id)} at {later.at:.0f} s, and this would clash"
            raise MisfitError("type", f"{cause}; send it after that")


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
        calendar=mission.calendar,
        carried={frozenset(vehicle.carries) for vehicle in mission.vehicles},
    )


def _absent_tasks(mission: Mission, now: float) -> dict[str, str]:
    """With the reason for each."""
    absent = {}
    for event in mission.events:
        if isinstance(event, AddTask) and event.at > now:
            absent[event.task.id] = f"is only added later, at {TIME.show(event.at)}"
        elif isinstance(event, CancelTask) and event.at <= now:
            absent[event.task] = f"{CANCELLED}, at {TIME.show(round(event.at, 1))}"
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
    if (fence := mission.airspace.zones.fence) and not _touches(task.shape, fence):
        mistakes.add(("task",), "all of it is outside the fence; expected a place where aircraft may fly")
    if task.is_endless and mission.duration is None:
        mistakes.add(("task",), "it never finishes, and the mission has no `duration`; expected a task that does")
    # Whoever sends events must not get to choose what the ground station imports and runs.
    if ":" in task.method and task.method not in {other.method for other in so_far if other.kind == task.kind}:
        cause = f"expected a built-in method, or one that the mission file names for a `{task.kind}`"
        mistakes.add(("task", "method"), f"{cause}, found {quoted(task.method)}")


def _touches(shape: Shape, fence: Ring) -> bool:
    import shapely

    if shape.form == "area":
        return any(shapely.Polygon(ring).intersection(shapely.Polygon(fence)).area for ring in shape.outlines)
    is_line = shape.is_line and len(shape.points) > 1
    drawn = shapely.LineString(shape.points) if is_line else shapely.MultiPoint(shape.points)
    return bool(shapely.dwithin(drawn, shapely.Polygon(fence), WATCH.horizontal))
