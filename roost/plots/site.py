"""Draws what a mission states. What its events bring later has a broken outline, or is hollow, and says when."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from roost.plots import pens
from roost.plots.canvas import ALARM, INK
from roost.plots.paths import path_data
from roost.plots.pens import Pen
from roost.plots.sheet import Sheet
from roost.plots.times import Clock
from roost_mission.model import (
    AddTask,
    Escort,
    Find,
    Intruder,
    LookHere,
    Mission,
    NewHazard,
    NewKeepOut,
    Perimeter,
    Reroute,
    Search,
    SearchAgain,
    SearchFirst,
    Station,
    Task,
    Visit,
    ZoneEvent,
)
from roost_protocol.vectors import XY
from roost_protocol.zones import Hazard, Ring, circle
from roost_sim.world.subjects import Subjects

_MOST_NUMBERED = 40  # of one task's posts or sites
_MOST_PROBLEMS = 4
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
    for station in mission.stations:
        yield from (station.at, *station.pads)
    for tanker in mission.tankers:
        yield from tanker.track
    for task in mission.all_tasks:
        yield from _places_of_task(task)
    for event in mission.events:
        match event:
            case Intruder() | Reroute():
                yield from event.track
            case Find() | LookHere():
                yield event.point
            case NewKeepOut():
                yield from event.zone
            case NewHazard():
                yield from _ring_of(event.zone)


def draw_site(sheet: Sheet, mission: Mission, clock: Clock) -> None:
    subjects = Subjects(mission)
    for station in mission.stations:
        _draw_station(sheet, station)
    _draw_zones(sheet, mission, clock)
    _draw_steering(sheet, mission, clock)
    added = {event.task.id: event.at for event in mission.events if isinstance(event, AddTask)}
    for task in mission.all_tasks:
        _draw_task(sheet, task, subjects, clock.at(added[task.id]) if task.id in added else None)
    for tanker in mission.tankers:
        _draw_way(sheet, pens.LOOP, (*tanker.track, tanker.track[0]), f"{tanker.id}, {tanker.altitude:g} m up")
    for crossing, intruder in subjects.intruders:
        _draw_way(sheet, pens.INTRUSION, crossing.track, f"{intruder.id}, at {clock.at(crossing.at)}")
    for event in mission.events:
        if isinstance(event, Reroute):
            turn = subjects.customers[event.task].walk.position(event.at)
            sheet.label(turn, f"{event.task} rerouted at {clock.at(event.at)}", pens.VIOLET)
    for task in mission.all_tasks:
        if isinstance(task, Perimeter | Visit):
            spots = _places_of_task(task)
            step = 1 if len(spots) <= _MOST_NUMBERED else 10 * ceil(len(spots) / 10 / _MOST_NUMBERED)
            for number in range(max(2, step), len(spots) + 1, step):
                sheet.label(spots[number - 1], f"{_noun(task)} {number}")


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
    for event in mission.events:
        if isinstance(event, NewKeepOut):
            sheet.draw("zones", _later(pens.KEEP_OUT), sheet.outline([event.zone]))
            sheet.label(_northmost(event.zone), f"keep-out {_period(event, clock)}", ALARM)
        elif isinstance(event, NewHazard):
            sheet.draw("areas", _later(pens.HAZARD), sheet.outline([_ring_of(event.zone)]))
            sheet.label(_northmost(_ring_of(event.zone)), f"hazard {_period(event, clock)}", pens.AMBER)


def _draw_steering(sheet: Sheet, mission: Mission, clock: Clock) -> None:
    finds = (event for event in mission.events if isinstance(event, Find))
    for number, find in enumerate(finds, 1):
        sheet.mark(_FIND, [find.point], find.note)
        sheet.label(find.point, f"find {number} at {clock.at(find.at)}", pens.AMBER)
    for event in mission.events:
        if isinstance(event, LookHere):
            sheet.mark(_LOOK, [event.point], f"Asked for at {clock.at(event.at)}")
        elif isinstance(event, SearchFirst | SearchAgain):
            pen, word = (_FIRST, "first") if isinstance(event, SearchFirst) else (_AGAIN, "again")
            sheet.draw("zones", pen, sheet.outline([event.area]))
            sheet.label(_northmost(event.area), f"{word}, from {clock.at(event.at)}", pen.stroke)


def _draw_task(sheet: Sheet, task: Task, subjects: Subjects, added: str | None) -> None:
    pen = {Perimeter: pens.POST, Visit: pens.SITE, Escort: pens.WALK, Search: pens.AREA}[type(task)]
    pen, when = (_later(pen), f", added at {added}") if added else (pen, "")
    match task:
        case Perimeter() | Visit():
            spots = _places_of_task(task)
            sheet.mark(pen, spots, task.id)
            sheet.label(spots[0], f"{task.id}: {_noun(task)} 1{when}")
        case Escort():
            way = subjects.customers[task.id].walk.points
            if way != task.track:
                sheet.draw("ways", _GIVEN_UP, path_data([sheet.pixels(task.track)]))
            _draw_way(sheet, pen, way, task.id + when)
        case Search():
            sheet.draw("areas", pen._replace(stroke="none", meaning=""), sheet.outline([*task.outlines, *task.holes]))
            sheet.explain(pen)
            for patch in task.searched:
                sheet.draw("areas", _EARLIER, sheet.outline(patch))
            sheet.draw("zones", pen._replace(fill="none"), sheet.outline([*task.outlines, *task.holes]))
            sheet.label(_northmost(task.area), task.id + when, pens.GREEN)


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


def _places_of_task(task: Task) -> Sequence[XY]:
    match task:
        case Perimeter():
            return task.posts
        case Visit():
            return task.sites
        case Escort():
            return task.track
        case Search():
            return task.corners


def _noun(task: Perimeter | Visit) -> str:
    return "post" if isinstance(task, Perimeter) else "site"


def _ring_of(hazard: Hazard) -> Ring:
    return circle(hazard.at, hazard.radius, enclosing=False)


def _northmost(ring: Ring) -> XY:
    """The middle of its top edge, if that is level."""
    top = max(north for _, north in ring)
    n = next(n for n, (_, north) in enumerate(ring) if north == top)
    level = [east for east, north in (ring[n - 1], ring[n], ring[(n + 1) % len(ring)]) if top - north < 0.01]
    return (min(level) + max(level)) / 2, top
