"""Seeded problems like each paper's. One seed gives one problem on any machine."""

import math
from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise
from random import Random
from typing import NamedTuple

from roost_engines.base import ProblemError
from roost_engines.solving import Json

Place = tuple[float, float]

_SIDE = 200.0  # km, of a map of Kim, Gu and Postlethwaite
_RANGES = (7.0, 25.0, 65.0)
_FEWEST_HAZARDS, _MOST_HAZARDS = 3, 7  # the paper does not say, and its one drawn map has five

# Tables 1 and 2 of Song, Kim and Morrison. Job 3 starts at x = 483, where job 2 ends; Table 1 has 438.
_WALKS: dict[str, tuple[int, list[Place]]] = {
    "c1": (5, [(596, 167), (532, 161), (483, 129), (432, 94), (372, 91), (315, 87), (262, 74),
               (218, 99), (171, 134), (142, 186), (102, 225), (54, 251), (6, 266)]),
    "c2": (8, [(458, 64), (479, 105), (514, 63), (536, 15)]),
}  # fmt: skip
_STATIONS: list[Place] = [(394, 126), (170, 79), (72, 229)]
_STARTS: list[Place] = [(560, 130), (280, 180), (170, 79), (300, 100), (394, 126), (90, 200)]
_FUELS = (6, 8, 8, 10, 6, 8, 6, 8, 8, 10)  # of section V.C
_WIDTH, _HEIGHT = 600, 270
_JOBS = sum(len(points) - 1 for _, points in _WALKS.values())

_CELL, _LANE_WIDTH, _LANE_LENGTH = 10, 2, 60  # the last two in cells


class _Generator(NamedTuple):
    make: Callable[[Random, int, int | None], Json]
    usual: int
    sizes: range
    most_vehicles: int = 0  # 0: the size says how many


def generate(kind: str, seed: int = 0, size: int | None = None, vehicles: int | None = None) -> Json:
    if kind not in _GENERATORS:
        raise ProblemError(f"there is no engine {kind!r}; expected one of {', '.join(_GENERATORS)}")
    make, usual, sizes, most_vehicles = _GENERATORS[kind]
    if size is not None and (not isinstance(size, int) or size not in sizes):
        steps = f" in steps of {sizes.step}" * (sizes.step > 1)
        raise ProblemError(f"size: expected {sizes[0]} to {sizes[-1]:,}{steps} for `{kind}`, found {size}")
    if vehicles is not None and (not isinstance(vehicles, int) or not 0 < vehicles <= most_vehicles):
        wanted = f"1 to {most_vehicles}" if most_vehicles else "none"
        raise ProblemError(f"vehicles: expected {wanted} for `{kind}`, found {vehicles}")
    return {"kind": kind, **make(Random(f"{kind} {seed}"), size or usual, vehicles)}


def jobs_along(customer: str, start: float, points: list[Place], splits: int = 1) -> list[Json]:
    """Each step of the walk takes one unit of time, and is cut into equal jobs."""
    cuts = [
        [x + (next_x - x) * n / splits, y + (next_y - y) * n / splits]
        for (x, y), (next_x, next_y) in pairwise(points)
        for n in range(splits)
    ]
    return [
        {"id": f"{customer}-{n + 1}", "customer": customer, "from": a, "to": b}
        | {"start": start + n / splits, "end": start + (n + 1) / splits}
        for n, (a, b) in enumerate(pairwise([*cuts, list(points[-1])]))
    ]


def _placed(prefix: str, places: Iterable[Place]) -> list[Json]:
    return [{"id": f"{prefix}{n}", "at": list(at)} for n, at in enumerate(places, 1)]


def _scattered(random: Random, count: int, width: float, height: float) -> list[Place]:
    return [(round(random.uniform(0, width), 3), round(random.uniform(0, height), 3)) for _ in range(count)]


def _visit(random: Random, sites: int, vehicles: int | None) -> Json:
    """By default, 6 sites get the paper's 2 vehicles with room for 3, and 20 its 5 with room for 4."""
    vehicles = vehicles or math.ceil(sites / 4)
    centres = _scattered(random, random.randint(_FEWEST_HAZARDS, _MOST_HAZARDS), _SIDE, _SIDE)
    return {
        "return": True,
        "max_sites": math.ceil(sites / vehicles),
        "hazards": [{"at": list(at), "radius": random.choice(_RANGES)} for at in centres],
        "field": {},
        "sites": _placed("s", _scattered(random, sites, _SIDE, _SIDE)),
        "vehicles": _placed("v", _scattered(random, vehicles, _SIDE, _SIDE)),
    }


def _escort(random: Random, jobs: int, vehicles: int | None) -> Json:
    """Only the vehicles and stations beyond those that the paper places are random."""
    vehicles = vehicles or len(_STARTS)
    starts = (_STARTS + _scattered(random, vehicles - len(_STARTS), _WIDTH, _HEIGHT))[:vehicles]
    stations = _STATIONS + _scattered(random, vehicles // 2 - len(_STATIONS), _WIDTH, _HEIGHT)
    return {
        "full_charge": 3,
        "setup": 0.5,
        "stations": _placed("s", stations),
        "vehicles": [
            vehicle | {"speed": 240, "endurance": 12, "fuel": _FUELS[n % len(_FUELS)]}
            for n, vehicle in enumerate(_placed("u", starts))
        ],
        "jobs": [job for name, (start, walk) in _WALKS.items() for job in jobs_along(name, start, walk, jobs // _JOBS)],
    }


def _refuel(random: Random, count: int, _: int | None) -> Json:
    """In the ranges of Table III. The previous order is feasible."""
    services = [random.randint(2, 6) for _ in range(count)]
    vehicles = [
        {"id": str(n + 1), "wait": random.randint(max(1, turn), sum(services))}
        | {"service": service, "priority": random.randint(1, 6)}
        for n, (service, turn) in enumerate(zip(services, accumulate(services, initial=0), strict=False))
    ]
    return {"previous": [vehicle["id"] for vehicle in vehicles], "reconfiguration": 10, "vehicles": vehicles}


def _shuffle(random: Random, count: int, _: int | None) -> Json:
    line = [str(n + 1) for n in range(count)]
    return {"from": line, "to": random.sample(line, count)}


def _perimeter(random: Random, posts: int, _: int | None) -> Json:
    """The paper has no charges or times. These are always feasible."""
    spares, turnaround = random.randint(0, posts // 2), random.randint(100, 600)
    drain = random.uniform(0.3, 0.95) * 80 * (spares + 1) / (turnaround * posts)
    return {"posts": posts, "spares": spares, "turnaround": turnaround, "full": 100, "drain": drain, "reserve": 20}


def _search(random: Random, channels: int, _: int | None) -> Json:
    """Each aircraft has a channel, up one lane and down the next. One in every three is lost on the way."""
    lanes = []
    for batch in range(channels // 3):
        lost = 3 * batch + random.randrange(3)
        for channel in range(3 * batch, 3 * batch + 3):
            flown = random.randint(5, 2 * _LANE_LENGTH - 5) if channel == lost else 2 * _LANE_LENGTH
            track = ("1" * flown).ljust(2 * _LANE_LENGTH, "0")
            lanes += [track[:_LANE_LENGTH]] * _LANE_WIDTH + [track[_LANE_LENGTH:][::-1]] * _LANE_WIDTH
    width, length = len(lanes) * _CELL, _LANE_LENGTH * _CELL
    grid = ["".join(row) for row in zip(*lanes, strict=True)]
    return {
        "grid": grid,
        "cell": _CELL,
        "swath": _LANE_WIDTH * _CELL,
        "base": [width / 2, 0],
        "range": 2.5 * length + width,
    }


_GENERATORS = {
    "refuel": _Generator(_refuel, 6, range(1, 2_001)),
    "shuffle": _Generator(_shuffle, 7, range(1, 10_001)),
    "escort": _Generator(_escort, _JOBS, range(_JOBS, 2_001, _JOBS), most_vehicles=200),
    "visit": _Generator(_visit, 6, range(1, 151), most_vehicles=50),
    "search": _Generator(_search, 6, range(3, 301, 3)),
    "perimeter": _Generator(_perimeter, 7, range(1, 1_000_001)),
}
