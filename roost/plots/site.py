"""Draws what a mission states. What its events bring later has a broken outline, or is hollow, and says when."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from roost.plots import pens
from roost.plots.canvas import ALARM, INK
from roost.plots.paths import path_data
from roost.plots.pens import Pen
from roost.plots.sheet import Sheet
from roost_mission.model import (
    AddTask,
    CarriedOver,
    Mission,
    NewHazard,
    NewKeepOut,
    Station,
    Task,
    TaskEvent,
    ZoneEvent,
    zones_of,
)
from roost_mission.times import Clock
from roost_protocol.flight.vectors import XY
from roost_protocol.flight.zones import Hazard, Ring, circle

_MOST_NUMBERED = 40  # of one task's posts or sites
_MOST_PROBLEMS = 4
_PENS = {
    "posts": pens.POST,
    "sites": pens.SITE,
    "sensors": pens.SENSOR,
    "track": pens.WALK,
    "line": pens.PATROL,
    "area": pens.AREA,
}
_GIVEN_UP = Pen("Way before a reroute", pens.VIOLET, 1.5, dashes="2 4")
_FIND = Pen("Find", "white", 1, pens.AMBER, symbol=pens.TRIANGLE)
_LOOK = Pen("Look", pens.VIOLET, 2, symbol=pens.disc(10))
_FIRST = Pen("To search first", pens.VIOLET, 2, dashes="9 4")
_AGAIN = Pen("To search again", pens.AMBER, 2, dashes="3 3")
_EARLIER = Pen("Searched earlier", fill="#d3dce6")


def site_plan(mission: Mission, problems: Sequence[str]) -> str:
    """As an SVG file. `problems` are what makes the mission infeasible."""
    lat, lon = mission.origin
    facts = f"{len(mission.vehicles)} aircraft. Origin at latitude {lat:.5f}, longitude {lon:.5f}."
    remarks = [f"{'Not feasible' if problems else 'Feasible'}. {facts}", *problems[:_MOST_PROBLEMS]]
    if len(problems) > _MOST_PROBLEMS:
        remarks.append(f"and {len(problems) - _MOST_PROBLEMS} more")
    sheet = Sheet(list(places_of(mission)), [mission.name, *remarks])
    draw_site(sheet, mission, Clock())
    return sheet.file(f"The site of {mission.name}")


def places_of(mission: Mission) -> Iterator[XY]:
    zones = mission.airspace.zones
    for ring in (zones.fence or (), *zones.keep_outs, *map(_ring_of, zones.hazards)):
        yield from ring
    for station in mission.all_stations:
        yield from (station.at, *station.pads)
    for tanker in mission.tankers:
        yield from tanker.track
    for task in mission.all_tasks:
        yield from task.shape.corners
    for _, mark in mission.marks:
        yield from mark.points
    for event in mission.events:
        match event:
            case TaskEvent():
                yield from event.places
            case NewKeepOut():
                yield from event.zone
            case NewHazard():
                yield from _ring_of(event.zone)


def draw_site(sheet: Sheet, mission: Mission, clock: Clock) -> None:
    walkers = mission.walkers
    ways = {walker.task: walker.walk.points for walker in walkers if walker.id == walker.task}
    for station in mission.all_stations:
        _draw_station(sheet, station)
    _draw_zones(sheet, mission, clock)
    _draw_marks(sheet, mission, clock)
    added = {event.task.id: event.at for event in mission.events if isinstance(event, AddTask)}
    for task in mission.all_tasks:
        _draw_task(sheet, task, ways.get(task.id), clock.at(added[task.id]) if task.id in added else None)
    for tanker in mission.tankers:
        _draw_way(sheet, pens.LOOP, (*tanker.track, tanker.track[0]), f"{tanker.id}, {tanker.altitude:g} m up")
    for walker in walkers:
        if walker.id != walker.task:
            _draw_way(sheet, pens.INTRUSION, walker.walk.points, f"{walker.id}, at {clock.at(walker.walk.begins)}")
            continue
        for event in mission.events:
            if isinstance(event, TaskEvent) and event.task == walker.task and event.places:
                sheet.label(
                    walker.walk.position(event.at), f"{event.task} rerouted at {clock.at(event.at)}", pens.VIOLET
                )
    for task in mission.all_tasks:
        if task.shape.is_spots:
            spots = task.shape.points
            step = 1 if len(spots) <= _MOST_NUMBERED else 10 * ceil(len(spots) / 10 / _MOST_NUMBERED)
            for number in range(max(2, step), len(spots) + 1, step):
                sheet.label(spots[number - 1], f"{task.shape.meaning.lower()} {number}")


def _draw_station(sheet: Sheet, station: Station) -> None:
    sheet.explain(pens.STATION)
    sheet.mark(pens.PAD, station.pads)
    sheet.mark(pens.STATION, [station.at], station.id)
    across, up = (np.abs(np.subtract(station.pads or [station.at], station.at)).max(axis=0) * sheet.scale).tolist()
    count = len(station.pads)
    sheet.label(station.at, f"{station.id}, {count} pad{'s' * (count != 1)}", clear=(across + 4, up + 4))


def _draw_zones(sheet: Sheet, mission: Mission, clock: Clock) -> None:
    zones = mission.airspace.zones
    if zones.fence:
        sheet.draw("zones", pens.FENCE, sheet.outline([zones.fence]))
    for hazard in zones.hazards:
        sheet.draw("areas", pens.HAZARD, sheet.outline([_ring_of(hazard)]), f"Hazard, risk {hazard.risk:.0%}")
    for ring in zones.keep_outs:
        sheet.draw("zones", pens.KEEP_OUT, sheet.outline([ring]))
    for event in zones_of(mission.events):
        if isinstance(event, NewKeepOut):
            sheet.draw("zones", _later(pens.KEEP_OUT), sheet.outline([event.zone]))
            sheet.label(_northmost(event.zone), f"{event.id or 'keep-out'} {_period(event, clock)}", ALARM)
        else:
            sheet.draw("areas", _later(pens.HAZARD), sheet.outline([_ring_of(event.zone)]))
            sheet.label(_northmost(_ring_of(event.zone)), f"hazard {_period(event, clock)}", pens.AMBER)


def _draw_marks(sheet: Sheet, mission: Mission, clock: Clock) -> None:
    for event, (kind, points, note, number) in mission.marks:
        when = clock.at(event.at)
        if kind == "find":
            sheet.mark(_FIND, points, note)
            sheet.label(
                points[0], f"find {number}" + ("" if isinstance(event, CarriedOver) else f" at {when}"), pens.AMBER
            )
        elif kind == "look":
            sheet.mark(_LOOK, points, f"Asked for at {when}")
        else:
            pen, word = (_FIRST, "first") if kind == "search_first" else (_AGAIN, "again")
            sheet.draw("zones", pen, sheet.outline([points]))
            sheet.label(_northmost(points), f"{word}, from {when}", pen.stroke)


def _draw_task(sheet: Sheet, task: Task, walked: Sequence[XY] | None, added: str | None) -> None:
    shape = task.shape
    pen = _PENS[shape.form]._replace(meaning=shape.meaning)
    pen, when = (_later(pen), f", added at {added}") if added else (pen, "")
    if shape.is_spots:
        sheet.mark(pen, shape.points, task.id)
        sheet.label(shape.points[0], f"{task.id}: {shape.meaning.lower()} 1{when}")
    elif shape.is_line:
        if walked and walked != shape.points:
            sheet.draw("ways", _GIVEN_UP, path_data([sheet.pixels(shape.points)]))
        _draw_way(sheet, pen, walked or shape.points, task.id + when)
    else:
        outline = sheet.outline([*shape.outlines, *shape.holes])
        sheet.draw("areas", pen._replace(stroke="none", meaning=""), outline)
        sheet.explain(pen)
        for patch in shape.covered:
            sheet.draw("areas", _EARLIER, sheet.outline(patch))
        sheet.draw("zones", pen._replace(fill="none"), outline)
        sheet.label(_northmost(shape.points), task.id + when, pens.GREEN)


def _draw_way(sheet: Sheet, pen: Pen, way: Sequence[XY], name: str) -> None:
    sheet.draw("ways", pen, path_data([sheet.pixels(way)]), name)
    sheet.mark(pens.START, way[:1])
    sheet.label(way[0], name, INK)


def _later(pen: Pen) -> Pen:
    meaning = f"{pen.meaning}, added later"
    if pen.symbol:
        return pen._replace(meaning=meaning, stroke=pen.fill, width=2, fill="white")
    return pen._replace(meaning=meaning, width=max(pen.width, 2), dashes="5 4")


def _period(event: ZoneEvent, clock: Clock) -> str:
    return f"from {clock.at(event.at)}" + ("" if event.lasts is None else f" to {clock.at(event.ends)}")


def _ring_of(hazard: Hazard) -> Ring:
    return circle(hazard.at, hazard.radius, enclosing=False)


def _northmost(ring: Ring) -> XY:
    """The middle of its top edge, if that is level."""
    top = max(north for _, north in ring)
    n = next(n for n, (_, north) in enumerate(ring) if north == top)
    level = [east for east, north in (ring[n - 1], ring[n], ring[(n + 1) % len(ring)]) if top - north < 0.01]
    return (min(level) + max(level)) / 2, top
