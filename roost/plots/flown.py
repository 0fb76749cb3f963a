"""Draws where a fleet flew, over its site."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from roost.plots import pens
from roost.plots.canvas import ALARM, colour
from roost.plots.markup import add
from roost.plots.paths import Points, path_data, thinned
from roost.plots.pens import Pen
from roost.plots.sheet import Sheet
from roost.plots.site import draw_site, places_of
from roost.records.record import Record, Track
from roost.records.seconds import LONGEST_HOLE
from roost_coordinator.ground.console.picture import Span
from roost_coordinator.kernel.fleet.states import State
from roost_mission.judging.judge import cancelled_at
from roost_mission.model import Task
from roost_mission.service import WATCH
from roost_mission.times import Clock
from roost_protocol.flight.runs import runs
from roost_protocol.flight.vectors import XY

_MOST_NAMED = 8  # aircraft; there are as many colours
_LEAST_WORK_NAMED = 70  # pixels; at a post the timeline tells who was there
_MOST_LABELS = 3  # on one aircraft's track
_MOST_POINTS = 24_000
_SEARCHED = Pen("Searched", fill="#c4e5d1")
_LOST = Pen("Lost", "white", 1, ALARM, symbol=pens.CROSS)
_LAST_HEARD = _LOST._replace(meaning="Last heard in the air")


def flown_map(record: Record, heading: Sequence[str] = ()) -> Sheet:
    flown = {name: track for name, track in record.vehicles.items() if _aloft(track).any()}
    extent = list(places_of(record.mission))
    for track in flown.values():
        places = track.position[_aloft(track), :2]
        extent += [places.min(axis=0), places.max(axis=0)]
    sheet, clock = Sheet(extent, heading), record.clock
    for name, track in flown.items():
        _mark_loss(sheet, record, name, track, clock)
    draw_site(sheet, record.mission, clock)
    for number, task in enumerate(record.mission.all_tasks):
        if task.shape.swath:
            _draw_coverage(sheet, record, task, f"search{number}")
    for number, (name, track) in enumerate(flown.items()):
        ink = colour(number) if len(flown) <= _MOST_NAMED else None
        _draw_track(sheet, name, track, record.spans.get(name, ()), ink, _MOST_POINTS // len(flown))
    return sheet


def place_at(track: Track, t: float) -> XY | None:
    """The last known by then."""
    known = np.flatnonzero((track.t <= t) & ~np.isnan(track.position[:, 0]))
    return (float(track.position[known[-1], 0]), float(track.position[known[-1], 1])) if known.size else None


def _draw_track(sheet: Sheet, name: str, track: Track, spans: Sequence[Span], ink: str | None, most: int) -> None:
    working = np.zeros(len(track.t), bool)
    for span in spans:
        if span.activity == State.WORKING:
            working[slice(*np.searchsorted(track.t, (span.begins, span.ends)))] = True
    aloft, pixels = _aloft(track), sheet.pixels(track.position[:, :2])
    thin, thick = Pen("", ink or "#6f9fc4", 1.1 if ink else 0.7), Pen("", ink or pens.BLUE, 2.8 if ink else 1.8)
    for pen, wanted, meaning in ((thin, aloft, "Flown"), (thick, aloft & working, "At work")):
        if lines := thinned(_lines(track, pixels, wanted), most // 2):
            sheet.draw("tracks" if pen is thin else "work", pen, path_data(lines, digits=1 if ink else 0), name)
            sheet.explain(pen._replace(meaning=meaning, stroke=pens.MUTED if ink else pen.stroke))
    if ink:
        sheet.explain(thick._replace(meaning=f"{name} "))  # the space tells it from any other meaning
        for start, stop in runs(aloft & working)[:_MOST_LABELS]:
            along = np.cumsum(np.hypot(*np.diff(pixels[start:stop], axis=0).T))
            if np.ptp(pixels[start:stop], axis=0).max() < _LEAST_WORK_NAMED:
                continue
            east, north, _ = track.position[start + np.searchsorted(along, 0.45 * along[-1])].tolist()
            sheet.label((east, north), name, pens.MUTED, clear=(-3.0, -3.0))


def _draw_coverage(sheet: Sheet, record: Record, task: Task, clip: str) -> None:
    """What was flown before a part was to be searched again is drawn only outside that part."""
    from roost_mission.shapes.patches import as_ground, ground_of_area, polygons_of  # it loads Shapely

    marks = record.mission.until(record.ended).marks
    again = [(event.at, mark.points) for event, mark in marks if (event.task, mark.kind) == (task.id, "search_again")]
    times = [task.start, *(t for t, _ in again), cancelled_at(record.mission, task)]
    for era, (begins, ends) in enumerate(pairwise(times)):
        lines: list[Points] = []
        for track in record.tracks_for(task):
            owed = (track.t >= max(begins, task.start)) & (track.t <= ends)
            level = np.abs(track.position[:, 2] - task.altitude) <= WATCH.vertical
            lines += _lines(track, sheet.pixels(track.position[:, :2]), _aloft(track) & owed & level)
        counted = ground_of_area(task.shape).difference(as_ground((ring,) for _, ring in again[era:]))
        rings = [tuple(ring.coords) for each in polygons_of(counted) for ring in (each.exterior, *each.interiors)]
        layer, name = sheet.layers["coverage"], f"{clip}-{era}"
        add(add(layer, "clipPath", id=name), "path", d=sheet.outline(rings), clip_rule="evenodd")
        pen = Pen("", _SEARCHED.fill, task.shape.swath * sheet.scale)
        swath = pen.draw(layer, path_data(thinned(lines, _MOST_POINTS // len(times))))
        swath.attrib |= {"clip-path": f"url(#{name})", "stroke-linecap": "round"}
    sheet.explain(_SEARCHED)


def _mark_loss(sheet: Sheet, record: Record, name: str, track: Track, clock: Clock) -> None:
    if record.report:
        is_lost, pen, words = record.report.vehicles[name].state == "lost", _LOST, "lost"
    else:
        is_lost, pen, words = (
            bool(track.flying[-1] and track.t[-1] < record.ended - LONGEST_HOLE),
            _LAST_HEARD,
            "last heard",
        )
    if is_lost and (place := place_at(track, record.ended)):
        sheet.mark(pen, [place])
        sheet.label(place, f"{name} {words} at {clock.at(track.t[-1])}", ALARM)


def _aloft(track: Track) -> NDArray[np.bool_]:
    return np.asarray(track.flying & ~np.isnan(track.position[:, 0]))


def _lines(track: Track, pixels: Points, wanted: NDArray[np.bool_]) -> list[Points]:
    joined = wanted[:-1] & wanted[1:] & (np.diff(track.t) <= LONGEST_HOLE)
    return [pixels[start : stop + 1] for start, stop in runs(joined)]
