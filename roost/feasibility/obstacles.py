"""What no number of vehicles overcomes, in words."""

from collections.abc import Iterator

from roost_mission.conditions import is_too_windy
from roost_mission.layout import zone_name
from roost_mission.model import Mission, NewKeepOut, NewWind, NewWindLimit, Task
from roost_protocol.flight.zones import Ring


def gale(mission: Mission) -> str | None:
    """One that blows throughout."""
    if not (mission.wind and is_too_windy(mission)) or any(
        isinstance(e, NewWind | NewWindLimit) for e in mission.events
    ):
        return None
    gusts, limit = mission.wind.gusts, mission.wind_limit
    return f"the wind's gusts of {gusts:g} m/s are over the wind_limit of {limit:g} m/s, so nothing launches"


def obstacles(mission: Mission) -> Iterator[str]:
    import shapely

    for event in mission.events:
        if isinstance(event, NewWind) and event.wind.gusts > mission.wind_limit:
            yield f"from {event.at:g} s the wind's gusts are over the wind_limit, so nothing launches"
    fence = mission.airspace.zones.fence
    for task in mission.all_tasks:
        zones = [(name, shapely.Polygon(ring)) for name, ring in _closed_to(task, mission)]
        for what, shape in _places(task):
            if fence and not shapely.Polygon(fence).covers(shape):
                yield f"{task.id}: {what} {'leaves' if task.shape.form == 'track' else 'is outside'} the fence"
            for name in (name for name, zone in zones if zone.intersects(shape)):
                yield f"{task.id}: {what} {'crosses' if task.shape.form == 'track' else 'is in'} {name}"


def _closed_to(task: Task, mission: Mission) -> Iterator[tuple[str, Ring]]:
    names = {zone.ring: zone_name(zone) for zone in mission.airspace.charted}
    for index, ring in enumerate(mission.airspace.zones.keep_outs):
        yield names.get(ring, f"airspace.keep_out[{index}]"), ring
    for event in mission.events:
        if isinstance(event, NewKeepOut) and event.reaches(task.altitude):
            yield names.get(event.zone, f"the keep-out that begins at {event.at:g} s"), event.zone


def _places(task: Task) -> Iterator[tuple[str, object]]:
    import shapely

    form, meaning, points = task.shape[:3]
    if form == "track":
        yield "its track", shapely.LineString([points[0], *points])
    elif task.shape.is_spots:
        yield from ((f"{meaning.lower()} {number}", shapely.Point(at)) for number, at in enumerate(points, 1))
