"""Large sites, and the work that an operator adds to them."""

import math
from typing import Any

VEHICLES_PER_STATION = 25

_POSTS_PER_STATION = 10
_APART, _RING = 700, 250  # m

Json = dict[str, Any]


def many_yards(vehicles: int, duration: float = 3600) -> Json:
    """Stations on a square grid, each with its own vehicles and a ring of posts."""
    stations = math.ceil(vehicles / VEHICLES_PER_STATION)
    side = math.ceil(math.sqrt(stations))
    spots = [{"east": _APART * (n % side), "north": _APART * (n // side)} for n in range(stations)]
    aircraft = {"count": VEHICLES_PER_STATION, "speed": 12, "endurance": "12 min", "reserve": "20%"}
    pads = {"pads": VEHICLES_PER_STATION, "full_charge": "3 min"}
    return {
        "name": "Many yards",
        "origin": {"lat": 48.0, "lon": 11.0},
        "terrain": "flat",
        "wind_limit": 2,
        "duration": duration,
        "stations": [{"id": f"s{n}", "at": at, **pads} for n, at in enumerate(spots)],
        "fleet": [{"id": f"v{n}x", "station": f"s{n}", **aircraft} for n in range(stations)],
        "tasks": [
            {"kind": "perimeter", "id": f"ring{n}", "altitude": 40, "posts": _circle(at, _RING, _POSTS_PER_STATION)}
            for n, at in enumerate(spots)
        ],
    }


def new_task(kind: str, name: str, station: Json) -> Json:
    """An `add_task` event, for work between that station and the next ones."""
    middle = {axis: metres + _APART / 2 for axis, metres in station["at"].items()}
    work = {
        "perimeter": {"posts": _circle(middle, 80, 2)},
        "visit": {"sites": _circle(middle, 150, 20)},
        "search": {"area": _circle(middle, 150, 4), "swath": 30},
    }
    return {"type": "add_task", "task": {"kind": kind, "id": name, "altitude": 60, **work[kind]}}


def _circle(middle: Json, radius: float, count: int) -> list[Json]:
    angles = (n * math.tau / count for n in range(count))
    return [
        {"east": middle["east"] + round(radius * math.cos(a)), "north": middle["north"] + round(radius * math.sin(a))}
        for a in angles
    ]
