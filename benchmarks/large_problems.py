"""Seeded large problems for the `escort`, `search` and `visit` engines."""

import cmath
import math
from random import Random
from typing import Any

import numpy as np

Json = dict[str, Any]


def _pair(point: complex) -> list[int]:
    return [round(point.real), round(point.imag)]


def _anywhere(random: Random, side: float) -> complex:
    return complex(random.uniform(0, side), random.uniform(0, side))


def walks(jobs: int, seed: int) -> Json:
    """Customers walk for 6 to 21 minutes in a square of 3 km. There is a vehicle for every ten jobs of a minute."""
    random = Random(f"walks {jobs} {seed}")
    stations = [{"id": f"s{n}", "at": _pair(_anywhere(random, 3000))} for n in range(5)]
    vehicles = []
    for n in range(jobs // 10):
        speed, endurance = (15, 720) if n % 3 == 2 else (12, 900)
        at = _pair(_anywhere(random, 3000)) if n % 2 else stations[n // 2 % len(stations)]["at"]
        fuel = round(endurance * random.uniform(0.5, 1))
        vehicles.append({"id": f"u{n}", "at": at, "speed": speed, "endurance": endurance, "fuel": fuel})
    steps: list[Json] = []
    while len(steps) < jobs:
        here, heading, start = _anywhere(random, 3000), random.uniform(0, math.tau), random.randint(300, 4000)
        customer = f"c{len(steps)}"
        for _ in range(min(random.randint(6, 21), jobs - len(steps))):
            there = here + cmath.rect(90, heading)
            step = {"id": f"j{len(steps)}", "customer": customer, "from": _pair(here), "to": _pair(there)}
            steps.append(step | {"start": start, "end": start + 60})
            here, heading, start = there, heading + random.gauss(0, 0.4), start + 60
    problem = {"kind": "escort", "full_charge": 400, "setup": 30}
    return problem | {"stations": stations, "vehicles": vehicles, "jobs": steps}


def patches(side: int, seed: int) -> Json:
    """Blobs, straight bands and lone cells, on a square grid."""
    random = Random(f"patches {side} {seed}")
    cells = np.arange(side) + 1j * np.arange(side)[:, None]
    missed = np.zeros((side, side), bool)
    for _ in range(side // 22):
        centre = _anywhere(random, side)
        for _ in range(random.randint(2, 6)):
            missed |= abs(cells - centre) < random.uniform(4, 10)
            centre += cmath.rect(7, random.uniform(0, math.tau))
    for _ in range(3):
        offsets = (cells - _anywhere(random, side)) * cmath.rect(1, random.uniform(0, math.pi))
        missed |= (abs(offsets.real) < side * random.uniform(0.25, 0.5)) & (abs(offsets.imag) < random.uniform(1.5, 3))
    for _ in range(side // 4):
        missed[random.randrange(side), random.randrange(side)] = True
    grid = ["".join(row) for row in np.where(missed, "0", "1")]
    return {"kind": "search", "grid": grid, "cell": 5, "swath": 24, "base": [-20, 2.5 * side], "range": 20 * side}


def sites(count: int, vehicles: int, seed: int) -> Json:
    """Half are scattered and half lie in clusters. Every vehicle starts from one base, and returns."""
    random = Random(f"sites {count} {seed}")
    base, *clusters = (_anywhere(random, 10_000) for _ in range(9))
    points = [_anywhere(random, 10_000) for _ in range(count // 2)]
    while len(points) < count:
        points.append(random.choice(clusters) + complex(random.gauss(0, 600), random.gauss(0, 600)))
    return {
        "kind": "visit",
        "return": True,
        "vehicles": [{"id": f"v{n}", "at": _pair(base)} for n in range(vehicles)],
        "sites": [{"id": f"s{n}", "at": _pair(point)} for n, point in enumerate(points)],
    }
