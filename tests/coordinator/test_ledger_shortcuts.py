"""The ledger's quick answers, held to a plain look at every pair of legs."""

import math
from collections import Counter
from random import Random

import numpy as np
import pytest
import shapely

from roost_coordinator.kernel.airspace import cylinders
from roost_coordinator.kernel.airspace.corridors import corridors
from roost_coordinator.kernel.airspace.ledger import Ledger
from roost_protocol.flight.config import SEPARATION, Extent
from roost_protocol.flight.pacing import pace

TUBES = {f"uav{n}": Extent(4 + n % 2, 2.5 + n % 3) for n in range(8)}


def some_corners(random):
    start, turn, goal = ((random.uniform(-250, 250), random.uniform(-250, 250)) for _ in range(3))
    first, cruise, last = (random.choice([20, 25, 30, 40, 50, 60]) for _ in range(3))
    return [(*start, first), (*start, cruise), (*turn, cruise), (*goal, random.choice([cruise, last])), (*goal, last)]


def swept(vehicle, route):
    tube = TUBES[vehicle]
    size = Extent(tube.horizontal + SEPARATION.horizontal / 2, tube.vertical + SEPARATION.vertical / 2)
    return cylinders.sweep(route, size)


def every_pair(ours, theirs):
    return np.repeat(ours, theirs.shape[1], axis=1), np.tile(theirs, ours.shape[1])


def plain_conflict(vehicle, route, booked):
    pairs = (every_pair(swept(vehicle, route), swept(*each)) for each in booked if each[0] != vehicle)
    first = min((cylinders._first_touch(*pair).min() for pair in pairs), default=math.inf)
    return first if first < math.inf else None


def what_is_left(vehicle, route, passed):
    table = corridors(swept(vehicle, route), SEPARATION)
    table = table[:, table[11] > passed]
    start, velocity, begins, runs_out = table[6:8], table[8:10], table[10], table[12]
    ends = [(start + velocity * (t - begins)).T for t in (np.maximum(begins, passed), runs_out)]
    return shapely.linestrings(np.stack(ends, axis=1)), table[2], table[5], table[13]


def plainly_exposed(vehicle, route, booked, passed):
    lines, bottoms, tops, radii = what_is_left(vehicle, route, -math.inf)
    for other, theirs in (each for each in booked if each[0] != vehicle):
        their_lines, lows, highs, widths = what_is_left(other, theirs, passed[other])
        a, b = np.nonzero((bottoms[:, None] < highs) & (tops[:, None] > lows))
        if (shapely.distance(lines[a], their_lines[b]) < radii[a] + widths[b]).any():
            return True
    return False


@pytest.mark.parametrize("seed", range(3))
def test_whatever_is_booked_freed_or_reported(seed):
    random, ledger, names = Random(seed), Ledger(TUBES, SEPARATION), list(TUBES)
    asked = [(random.choice(names), some_corners(random)) for _ in range(4)]
    booked, passed, seen = {}, dict.fromkeys(TUBES, -math.inf), Counter()
    for _ in range(50):
        vehicle, roll = random.choice(names), random.random()
        if roll < 0.5 and len(booked) < 5:
            route = pace(some_corners(random), 11).delayed(random.uniform(0, 20))
            booked[ledger.note(vehicle, route)] = vehicle, route
        elif roll < 0.5:
            ledger.release(booking := random.choice(list(booked)))
            del booked[booking]
        elif booked:
            vehicle, _ = random.choice(list(booked.values()))
            passed[vehicle] = random.choice([-math.inf, math.inf, *(random.uniform(0, 80) for _ in range(3))])
            ledger.note_progress(vehicle, passed[vehicle])
        for vehicle, corners in asked:
            route = pace(corners, 11)
            is_exposed = plainly_exposed(vehicle, route, booked.values(), passed)
            is_sure, clash = ledger.is_surely_exposed(vehicle, corners), ledger.conflict(vehicle, route)
            assert ledger.is_exposed(vehicle, route) == (ledger.exposure(vehicle, route) is not None) == is_exposed
            assert is_exposed or not is_sure
            assert clash == plain_conflict(vehicle, route, booked.values())
            seen.update(clear=not is_exposed, sure=is_sure, clash=clash is not None)
    assert min(seen["clear"], seen["sure"], seen["clash"]) > 0
