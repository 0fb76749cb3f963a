"""The parts of a mission that have a place, in metres from its origin."""

from collections.abc import Iterator, Mapping

import shapely

from roost_mission.model import Mission, NewHazard, Task, zones_of
from roost_mission.shapes.patches import ground_of_area, outline_of
from roost_protocol.flight.zones import Hazard

Part = tuple[shapely.Geometry, Mapping[str, object]]  # a shape and its properties


def parts_of_site(mission: Mission) -> Iterator[Part]:
    yield from _zones(mission)
    for station in mission.all_stations:
        yield shapely.Point(station.at), {"kind": "station", "name": station.id}
        for n, pad in enumerate(station.pads, 1):
            yield shapely.Point(pad), {"kind": "pad", "name": station.id, "number": n}
    for tanker in mission.tankers:
        lap = shapely.LineString([*tanker.track, tanker.track[0]])
        yield lap, {"kind": "tanker", "name": tanker.id, "height_above_ground": tanker.altitude}
    for task in mission.all_tasks:
        for shape, about in _places(task):
            yield shape, {**about, "name": task.id, "height_above_ground": task.altitude, "from": task.start}


def _zones(mission: Mission) -> Iterator[Part]:
    zones = mission.airspace.zones
    if zones.fence:
        yield shapely.Polygon(zones.fence), {"kind": "fence"}
    charted = {zone.ring for zone in mission.airspace.charted}
    for zone in mission.airspace.charted:
        yield (
            shapely.Polygon(zone.ring),
            _keep_out(name=zone.name, above=zone.above, below=zone.below, times=zone.times),
        )
    yield from ((shapely.Polygon(ring), _keep_out()) for ring in zones.keep_outs if ring not in charted)
    yield from ((_disc(hazard), {"kind": "hazard"}) for hazard in zones.hazards)
    for event in zones_of(mission.events):
        when = {"from": event.at, "until": None if event.lasts is None else event.ends}
        if isinstance(event, NewHazard):
            yield _disc(event.zone), {"kind": "hazard"} | when
        elif event.at or event.zone not in charted:
            yield shapely.Polygon(event.zone), _keep_out(name=event.id, above=event.above, below=event.below) | when


def _keep_out(**stated: str | float | None) -> dict[str, object]:
    return {"kind": "keep_out"} | {key: value for key, value in stated.items() if value}


def _disc(hazard: Hazard) -> shapely.Geometry:
    return shapely.Point(hazard.at).buffer(hazard.radius)


def _places(task: Task) -> Iterator[Part]:
    shape = task.shape
    if shape.is_spots:
        yield from (
            (shapely.Point(at), {"kind": shape.meaning.lower(), "number": n}) for n, at in enumerate(shape.points, 1)
        )
    elif shape.is_line:
        yield shapely.LineString(shape.points), {"kind": task.kind}
    else:
        area = ground_of_area(shape)
        yield outline_of(shape) if area.is_empty else area, {"kind": task.kind}
