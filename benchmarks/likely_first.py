"""The expected time to a find with `likely`, against plain lanes over the same ground by the same fleet.

Each seed draws one map of segments and one of rings. Both searches are rehearsed, and subjects drawn from the map are
found when an aircraft truly first passes within half a swath of them. Times count from the mission's start.

    python -m benchmarks.likely_first [SEEDS]
"""

import csv
import json
import math
import statistics
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

import roost
from roost_mission.load import parse
from roost_mission.service import WATCH
from roost_protocol.flight.frame import Frame

ORIGIN = 46.8, -121.7
SWATH, ALTITUDE = 40.0, 60.0
SIDES = 1800.0, 900.0  # of the square; the rings have the same area
SEGMENTS, SUBJECTS = 10, 2000
RINGS = {0.2: 0.25, 0.4: 0.5, 0.65: 0.75, 1.0: 1.0}  # the probability within each share of the outermost radius

Json = dict[str, Any]
Map = tuple[object, list[tuple[shapely.Geometry, float]]]  # the `likely`, and each piece of ground with its probability


def point(east: float, north: float) -> Json:
    return {"east": east, "north": north}


def corners(polygon: shapely.Polygon) -> list[Json]:
    return [point(*corner) for corner in polygon.exterior.coords[:-1]]


def segments(side: float, random: np.random.Generator) -> Map:
    """A square cut round random points. Every way of sharing the probability among them is equally likely."""
    square = shapely.box(-side / 2, 60, side / 2, 60 + side)
    seeds = shapely.MultiPoint(random.uniform(square.bounds[:2], square.bounds[2:], (SEGMENTS, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=square)), square)
    pieces = list(zip(cells, random.dirichlet(np.ones(SEGMENTS)).tolist(), strict=True))
    return [{"area": corners(cell), "probability": f"{share:.6f}"} for cell, share in pieces], pieces


def rings(side: float, random: np.random.Generator) -> Map:
    """With the station anywhere from the last known point to the outermost ring."""
    outermost, bearing = side / math.sqrt(math.pi), random.uniform(0, math.tau)
    away = random.uniform(0, outermost)
    centre = shapely.Point(away * math.cos(bearing), away * math.sin(bearing))
    discs = [centre.buffer(share * outermost, quad_segs=12) for share in (0.0, *RINGS)]
    shares = np.diff([0.0, *RINGS.values()]).tolist()
    pieces = [(outer - inner, share) for inner, outer, share in zip(discs, discs[1:], shares, strict=False)]
    listed = [{"radius": share * outermost, "probability": within} for share, within in RINGS.items()]
    return {"last_known": point(centre.x, centre.y), "rings": listed}, pieces


def subjects(pieces: list[tuple[shapely.Geometry, float]], random: np.random.Generator) -> NDArray[np.complex128]:
    drawn = []
    for ground, share in pieces:
        east, north = random.uniform(ground.bounds[:2], ground.bounds[2:], (20 * SUBJECTS, 2)).T
        drawn.append((east + 1j * north)[shapely.contains_xy(ground, east, north)][: round(share * SUBJECTS)])
    return np.concatenate(drawn)


def flown(keys: Json, places: NDArray[np.complex128], seed: int) -> tuple[float, float]:
    """The mean time to a find, and the time of the last landing. One that is never passed is found at that."""
    data = {
        "origin": {"lat": ORIGIN[0], "lon": ORIGIN[1]},
        "stations": [{"id": "base", "at": point(0, 0), "pads": 3, "full_charge": 0, "setup": 60}],
        "fleet": [{"id": "uav", "count": 3, "station": "base", "speed": 12, "endurance": "25 min", "reserve": 0.25}],
        "tasks": [{"kind": "search", "id": "lost", "altitude": ALTITUDE, "swath": SWATH, **keys}],
    }
    with TemporaryDirectory() as out:
        report = roost.rehearse(parse(json.dumps(data)), seed, out)
        assert report.verdict == "pass"
        assert report.served
        found, frame = np.full(len(places), report.ended), Frame(*ORIGIN)
        with Path(out, "truth.csv").open(newline="") as file:
            for row in csv.DictReader(file):
                if abs(float(row["alt"]) - ALTITUDE) <= WATCH.vertical:
                    near = abs(places - complex(*frame.to_local(float(row["lat"]), float(row["lon"])))) <= SWATH / 2
                    found[near] = np.minimum(found[near], float(row["t"]))
    return float(found.mean()), report.ended


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 6
    print("| Map | Plain lanes | Likeliest first | Sooner by | Least, most | The whole search |\n" + "|---" * 6 + "|")
    for side, draw in product(SIDES, (segments, rings)):
        runs = []
        for seed in range(1, count + 1):
            random = np.random.default_rng(seed)
            likely, pieces = draw(side, random)
            area = shapely.union_all([ground for ground, _ in pieces]).convex_hull
            places = subjects(pieces, random)
            runs.append((*flown({"area": corners(area)}, places, seed), *flown({"likely": likely}, places, seed)))
            print(draw.__name__, seed, *(f"{seconds:.0f}" for seconds in runs[-1]), file=sys.stderr)
        plain, plain_end, first, first_end = map(statistics.fmean, zip(*runs, strict=True))
        gains = [1 - run[2] / run[0] for run in runs]
        figures = f"{plain:.0f} s | {first:.0f} s | {1 - first / plain:.0%} | {min(gains):.0%}, {max(gains):.0%}"
        print(
            f"| {draw.__name__.capitalize()}, {side**2 / 1e6:.1f} km² | {figures} | {first_end / plain_end - 1:+.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
