"""Rehearses the example missions, and draws each from its truth.csv: python docs/pictures.py [NAME ...]"""

import csv
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import shapely

import roost
from roost.plots.canvas import ALARM, FAINT, INK, Canvas, colour
from roost_mission.model import Escort, Intruder, Mission, NewPriority, Perimeter, Reroute, Search, Visit
from roost_mission.service import WATCH, dock_depth
from roost_protocol.frame import Frame
from roost_protocol.vectors import XY, across
from roost_protocol.zones import circle

DOCS = Path(__file__).resolve().parent
AREA, KEEP_OUT, HAZARD = "#e9edf1", "#f2b8b8", "#fbe7b2"
HALO = "<style>text {paint-order: stroke; stroke: white; stroke-width: 4px; stroke-linejoin: round}</style>"


@dataclass(frozen=True)
class Fix:
    t: float
    at: XY
    height: float
    state: str


@dataclass(frozen=True)
class Run:
    mission: Mission
    aircraft: dict[str, list[Fix]]  # a fix for each second from 0
    subjects: dict[str, list[Fix]]


def rehearsed(name: str) -> Run:
    mission = roost.load(DOCS.parent / "examples" / f"{name}.yaml")
    frame, tracks = Frame(*mission.origin), defaultdict(list)
    with TemporaryDirectory() as out:
        report = roost.rehearse(mission, out=out)
        if report.verdict != "pass" or not report.served:
            sys.exit(f"{name} is not safe and served: {report}")
        for row in csv.DictReader((Path(out) / "truth.csv").read_text().splitlines()):
            at = frame.to_local(float(row["lat"]), float(row["lon"]))
            tracks[row["id"]].append(Fix(float(row["t"]), at, float(row["alt"]), row["state"]))
    return Run(mission, {vehicle.id: tracks.pop(vehicle.id) for vehicle in mission.vehicles}, dict(tracks))


def stretches(track: Sequence[Fix], wanted: Callable[[Fix], bool], least: int = 2) -> Iterator[list[Fix]]:
    return (part for keep, fixes in groupby(track, wanted) if keep and len(part := list(fixes)) >= least)


def thinned(points: Sequence[XY], tolerance: float = 0.7) -> list[XY]:
    return list(shapely.LineString(points).simplify(tolerance).coords)


def is_flying(fix: Fix) -> bool:
    return fix.state in ("air", "docked")


def plan(run: Run) -> Canvas:
    """The run from above."""
    points = [fix.at for track in (*run.aircraft.values(), *run.subjects.values()) for fix in track]
    points += [corner for task in run.mission.tasks if isinstance(task, Search) for corner in task.area]
    (west, east), (south, north) = ((min(axis), max(axis)) for axis in zip(*points, strict=True))
    half = max(east - west, 1.6 * (north - south)) / 2  # keeps the page wider than it is tall
    west, east = (west + east) / 2 - half, (west + east) / 2 + half
    page = Canvas(f"{run.mission.name}, from above", [(west, south - half / 9), (east, north)])
    draw_zones(page, run.mission)
    draw_subjects(page, run)
    draw_aircraft(page, run)
    draw_marks(page, run)
    page.line([(west, south - half / 9), (west + 100, south - half / 9)], INK)
    page.label((west + 50, south - half / 9), "100 m", above=6)
    return page


def draw_zones(page: Canvas, mission: Mission) -> None:
    zones = mission.airspace.zones
    kinds = (
        ("area to search", AREA, [task.area for task in mission.tasks if isinstance(task, Search)]),
        ("keep-out", KEEP_OUT, zones.keep_outs),
        ("hazard", HAZARD, [circle(each.at, each.radius, enclosing=False) for each in zones.hazards]),
    )
    for name, fill, rings in kinds:
        for ring in rings:
            page.area(ring, fill)
        if rings:
            page.key(name, fill)


def draw_subjects(page: Canvas, run: Run) -> None:
    for track in run.subjects.values():
        page.line(thinned([fix.at for fix in track]), FAINT, 12)
        page.dot(track[0].at, FAINT, 9)
    if run.subjects:
        page.key(f"way of {', '.join(run.subjects)}", FAINT)


def draw_aircraft(page: Canvas, run: Run) -> None:
    """Where there is someone to follow, a line is thick while its aircraft is over them."""
    follows = any(isinstance(each, Escort | Intruder) for each in (*run.mission.all_tasks, *run.mission.events))

    def is_over_someone(fix: Fix) -> bool:
        near = (across(fix.at, way[int(fix.t)].at) < WATCH.horizontal for way in run.subjects.values())
        return is_flying(fix) and any(near)

    for index, (name, track) in enumerate(run.aircraft.items()):
        flights = list(stretches(track, is_flying))
        for flight in flights:
            page.line(thinned([fix.at for fix in flight]), colour(index), 1.2 if follows else 1.8)
        for turn in stretches(track, is_over_someone, least=20) if follows else ():
            page.line(thinned([fix.at for fix in turn]), colour(index), 4.5)
        if flights:
            page.key(name, colour(index))


def draw_marks(page: Canvas, run: Run) -> None:
    for name, track in run.subjects.items():
        page.label(track[0].at, f"{name} starts", above=-24)
    for name, track in run.aircraft.items():
        if lost := next((fix for fix in track if fix.state == "lost"), None):
            page.dot(lost.at, ALARM, 6)
            page.label(lost.at, f"{name} lost", ALARM, above=-20)
    for task in run.mission.tasks:
        spots = task.posts if isinstance(task, Perimeter) else task.sites if isinstance(task, Visit) else ()
        for number, spot in enumerate(spots, 1):
            page.dot(spot, INK, 4)
            name = f"{'post' if isinstance(task, Perimeter) else 'site'} {number}"
            page.label(spot, name, above=10 if spot[1] > 0 else -19)
    for event in run.mission.events:
        if isinstance(event, Reroute):
            at = run.subjects[event.task][int(event.at)].at
            page.dot(at, INK, 4)
            page.label(at, "reroute", above=12)
    for station in run.mission.stations:
        for pad in station.pads:
            page.dot(pad, INK, 2)
        page.base(station.at)
        page.label((station.at[0], min(north for _, north in station.pads)), station.id, above=-19)


def queue(run: Run) -> Canvas:
    """Each aircraft's distance from the dock, from when it comes to rest in the echelon until it is filled."""
    tanker, farthest = run.mission.tankers[0], 110.0
    way, level = run.subjects[tanker.id], tanker.altitude - dock_depth(run.mission)
    ends = 60 * math.ceil(max(fix.t for track in run.aircraft.values() for fix in track if fix.state == "docked") / 60)
    page = Canvas(f"{run.mission.name}: distance from the dock", [(-12, -4), (ends, farthest)], height=300)
    for metres in range(0, int(farthest), 25):
        page.line([(0, metres), (ends, metres)], AREA, 1)
        page.label((-4, metres), f"{metres} m", anchor="end")
    for t in range(0, ends + 1, 60):
        page.label((t, 0), f"{t // 60} min", above=-22)
    for event in run.mission.events:
        if isinstance(event, NewPriority):
            page.line([(event.at, 0), (event.at, farthest)], INK, 1)
            page.label((event.at, farthest), f"{event.vehicle} gets priority {event.priority:g}", above=7)

    def distance(fix: Fix) -> float:
        return abs(complex(*fix.at) - complex(*way[int(fix.t)].at))

    def at_rest(fix: Fix, later: Fix) -> bool:
        return abs(fix.height - level) < 3 and distance(fix) < farthest and abs(distance(later) - distance(fix)) < 0.7

    def style(fix: Fix) -> tuple[float, bool]:
        return (6.0, False) if fix.state == "docked" else (2.0, fix.height < level - 5)

    for index, (name, track) in enumerate(run.aircraft.items()):
        page.key(name, colour(index))
        joins = next(int(fix.t) for fix, later in zip(track, track[3:], strict=False) if at_rest(fix, later))
        leaves = max(int(fix.t) for fix in track if fix.state == "docked" and distance(fix) < 5)
        for (width, dashed), fixes in groupby(track[joins:leaves], style):
            times = [int(fix.t) for fix in fixes]
            points = [(fix.t, distance(fix)) for fix in track[times[0] : times[-1] + 2]]
            page.line(thinned(points, 0.2), colour(index), width, dashed=dashed)
    page.label((ends, farthest), "thick: docked; dashed: in the lane below", above=7, anchor="end")
    return page


def save(page: Canvas, name: str) -> None:
    (DOCS / "tasks" / f"{name}.svg").write_text(page.svg().replace("</svg>", f"{HALO}</svg>"), encoding="utf-8")


def main() -> None:
    for name in sys.argv[1:] or sorted(path.stem for path in (DOCS.parent / "examples").glob("*.yaml")):
        run = rehearsed(name)
        save(plan(run), name)
        if run.mission.tankers:
            save(queue(run), f"{name}-queue")


if __name__ == "__main__":
    main()
