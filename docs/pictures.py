"""Rehearses the example missions, and draws each as its report does: python docs/pictures.py [NAME ...]"""

import math
import sys
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

import roost
from roost.plots.canvas import INK, Canvas, colour
from roost.plots.flown import flown_map
from roost.plots.pens import RULE
from roost.records.read import read
from roost.records.record import Record
from roost_mission.model import NewPriority
from roost_mission.service import dock_depth

DOCS = Path(__file__).resolve().parent
SHOWN = "perimeter", "intruder", "escort", "visit", "search", "tanker"
HALO = "<style>text {paint-order: stroke; stroke: white; stroke-width: 4px; stroke-linejoin: round}</style>"


def rehearsed(name: str) -> Record:
    with TemporaryDirectory() as out:
        report = roost.rehearse(DOCS.parent / "examples" / f"{name}.yaml", out=out)
        if report.verdict != "pass" or not report.served:
            sys.exit(f"{name} is not safe and served: {report}")
        return read(Path(out))


def queue(record: Record) -> Canvas:
    """Each aircraft's distance from the dock, from when it comes to rest in the echelon until it is filled."""
    mission, tanker, farthest = record.mission, record.mission.tankers[0], 110.0
    way, level = tanker.circuit, tanker.altitude - dock_depth(mission)
    filling = {name: track.flying[1:] & (np.diff(track.charge) > 0) for name, track in record.vehicles.items()}
    ends = 60 * math.ceil(max(np.flatnonzero(seconds)[-1] for seconds in filling.values()) / 60)
    page = Canvas(f"{mission.name}: distance from the dock", [(-12, -4), (ends, farthest)], height=300)
    for metres in range(0, int(farthest), 25):
        page.line([(0, metres), (ends, metres)], RULE, 1)
        page.label((-4, metres), f"{metres} m", anchor="end")
    for t in range(0, ends + 1, 60):
        page.label((t, 0), f"{t // 60} min", above=-22)
    for event in mission.events:
        if isinstance(event, NewPriority):
            page.line([(event.at, 0), (event.at, farthest)], INK, 1)
            page.label((event.at, farthest), f"{event.vehicle} gets priority {event.priority:g}", above=7)
    for index, (name, track) in enumerate(record.vehicles.items()):
        page.key(name, colour(index))
        distance = np.linalg.norm(track.position[:, :2] - [way.position(t) for t in track.t], axis=1)
        height, docked = track.position[:, 2] - level, filling[name]
        at_rest = (abs(height[:-3]) < 3) & (distance[:-3] < farthest) & (abs(distance[3:] - distance[:-3]) < 0.7)
        queued = range(at_rest.argmax(), np.flatnonzero(docked)[-1])
        styles = {t: (6.0, False) if docked[t] else (2.0, height[t] < -5) for t in queued}
        for (width, dashed), seconds in groupby(styles, styles.get):
            times = list(seconds)
            line = shapely.LineString([(t, distance[t]) for t in (*times, times[-1] + 1)]).simplify(0.2)
            page.line(line.coords, colour(index), width, dashed=dashed)
    page.label((ends, farthest), "thick: docked; dashed: in the lane below", above=7, anchor="end")
    return page


def save(svg: str, name: str) -> None:
    (DOCS / "pictures" / f"{name}.svg").write_text(svg, encoding="utf-8")


def main() -> None:
    for name in sys.argv[1:] or SHOWN:
        record = rehearsed(name)
        title = f"{record.mission.name}, from above"
        save(flown_map(record, [title]).file(title), name)
        if record.mission.tankers:
            save(queue(record).svg().replace("</svg>", f"{HALO}</svg>"), f"{name}-queue")


if __name__ == "__main__":
    main()
