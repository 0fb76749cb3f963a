"""The fleet and the stations, as events add to them and move them."""

from msgspec.structs import replace

from roost_mission.model import AddTask, AddVehicles, Mission, SiteEvent


def after(mission: Mission, event: SiteEvent) -> Mission:
    """An event that is applied twice changes nothing more."""
    stations = {station.id: station for station in (*mission.stations, event.placed)}
    known = {vehicle.id for vehicle in mission.vehicles}
    added = (each for each in (event.vehicles if isinstance(event, AddVehicles) else ()) if each.id not in known)
    return replace(mission, stations=tuple(stations.values()), vehicles=(*mission.vehicles, *added))


def as_of(mission: Mission, t: float) -> Mission:
    """With the fleet and the stations of that moment."""
    events = [event for event in mission.events if isinstance(event, SiteEvent)]
    later = {each.id for e in events if isinstance(e, AddVehicles) and e.at > t for each in e.vehicles}
    if later:
        mission = replace(mission, vehicles=tuple(each for each in mission.vehicles if each.id not in later))
    for event in events:
        mission = after(mission, event) if event.at <= t else mission
    return mission


def without_refused(mission: Mission, refused: frozenset[str] = frozenset()) -> Mission:
    """Without the events that added those tasks. A task whose id a later one has was refused too."""
    latest = {event.task.id: event for event in mission.events if isinstance(event, AddTask)}
    taken = (
        event
        for event in mission.events
        if not isinstance(event, AddTask) or (latest[event.task.id] is event and event.task.id not in refused)
    )
    return replace(mission, events=tuple(taken))
