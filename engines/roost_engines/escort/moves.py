"""Annealing's inner loop. A move hands a run of jobs to a vehicle, which hands on whatever is then in the way.

A route is a row of an array: its number of jobs, then the jobs in order of time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost_engines.escort.labels import route_length
from roost_engines.escort.rules import SLACK
from roost_engines.escort.tables import Floats, Ints, Records, Tables
from roost_engines.kernel import kernel

NOBODY = -1
DRAFTS = 3  # the most routes that one move changes
# After the vehicles' own routes come a move's drafts, the run in hand, and one row to build in.
HAND, SPARE = DRAFTS, DRAFTS + 1
EXTRA_ROWS = DRAFTS + 2
Random = NDArray[np.uint64]
MEMO = np.dtype([("key", "i8"), ("length", "f8")])


class Fleet(NamedTuple):
    routes: Ints
    lengths: Floats  # by row of `routes`
    owners: Ints  # by job
    drafted: Ints  # the vehicle of each draft
    weights: Floats  # what the search now pays for leaving each job out
    penalties: Floats  # what it truly costs
    stranded: float  # the length that stands for an idle vehicle that can reach no station
    best_owners: Ints
    best_cost: Floats  # one number
    fronts: Records
    tokens: Ints  # random, by place. Those of a vehicle and its jobs make the route's key
    memos: Records  # of routes that were measured, by the last bits of their keys
    random: Random


@kernel
def _below(random: Random, limit: int) -> int:
    """Knuth's 64-bit linear congruential generator, of which only the high bits are used."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(random[0] >> np.uint64(33)) * limit >> 31)


@kernel
def _append(routes: Ints, row: int, source: int, first: int, stop: int) -> None:
    for place in range(first, stop):
        routes[row, 0] += 1
        routes[row, routes[row, 0]] = routes[source, place]


@kernel
def _copy(routes: Ints, row: int, source: int) -> None:
    for place in range(routes[source, 0] + 1):
        routes[row, place] = routes[source, place]


@kernel
def _follows(tables: Tables, vehicle: int, source: int, job: int) -> bool:
    if job <= source < tables.jobs:
        return False
    arrival = tables.places[source]["end"] + tables.legs[source, job] * tables.crafts[vehicle]["pace"]
    return bool(arrival <= tables.places[job]["start"] + SLACK)


@kernel
def _extent(random: Random, most: int, none: int, all_of_it: int) -> int:
    """How many more jobs to take. The odds of none and of all are in hundredths."""
    draw = _below(random, 100)
    if draw < none:
        return 0
    if draw < none + all_of_it:
        return most
    return min(most, 1 + _below(random, 1 + _below(random, 12)))


@kernel
def _run_end(tables: Tables, routes: Ints, row: int, place: int, step: int) -> int:
    """The last place, in that direction, before a wait that is long enough for a station stop."""
    while 1 <= place + step <= routes[row, 0]:
        early, late = routes[row, min(place, place + step)], routes[row, max(place, place + step)]
        if tables.places[late]["start"] - tables.places[early]["end"] > tables.crafts[0]["setup"]:
            break
        place += step
    return place


@kernel
def _widen(tables: Tables, routes: Ints, row: int, place: int, step: int, random: Random, tail: bool) -> int:
    most = routes[row, 0] - place if step > 0 else place - 1
    if tail:
        return place + step * most
    if _below(random, 2):
        return _run_end(tables, routes, row, place, step)
    return place + step * _extent(random, most, 60, 10)


@kernel
def _take_served(tables: Tables, routes: Ints, vehicle: int, job: int, random: Random, tail: bool) -> None:
    """Move a run round the job into the hand. The first draft is what remains."""
    base, place = len(tables.crafts), 1
    while routes[vehicle, place] != job:
        place += 1
    first = _widen(tables, routes, vehicle, place, -1, random, place < 0)
    last = _widen(tables, routes, vehicle, place, 1, random, tail)
    routes[base, 0] = routes[base + HAND, 0] = 0
    _append(routes, base + HAND, vehicle, first, last + 1)
    _append(routes, base, vehicle, 1, first)
    _append(routes, base, vehicle, last + 1, routes[vehicle, 0] + 1)


@kernel
def _take_dropped(tables: Tables, fleet: Fleet, vehicle: int, job: int) -> None:
    """Put the job in the hand, with some other dropped ones that the vehicle can fly next."""
    routes, hand = fleet.routes, len(tables.crafts) + HAND
    routes[hand, 0], routes[hand, 1] = 1, job
    wanted = 1 + _extent(fleet.random, tables.jobs, 40, 0)
    for later in range(job + 1, min(tables.jobs, job + 100)):
        if routes[hand, 0] == wanted:
            break
        if fleet.owners[later] == NOBODY and _follows(tables, vehicle, routes[hand, routes[hand, 0]], later):
            routes[hand, 0] += 1
            routes[hand, routes[hand, 0]] = later


@kernel
def _graft(tables: Tables, routes: Ints, vehicle: int, draft: int, random: Random, tail: bool, loose: bool) -> None:
    """Swap the hand for the jobs of the draft that are in its way and, if `loose`, perhaps for some more."""
    hand, spare = len(tables.crafts) + HAND, len(tables.crafts) + SPARE
    count, size = routes[draft, 0], routes[hand, 0]
    first = 1
    while first <= count and _follows(tables, vehicle, routes[draft, first], routes[hand, 1]):
        first += 1
    stop = count + 1 if tail else first
    while stop <= count and not _follows(tables, vehicle, routes[hand, size], routes[draft, stop]):
        stop += 1
    if loose:
        first -= _extent(random, first - 1, 60, 5)
        stop += _extent(random, count + 1 - stop, 60, 5)
    routes[spare, 0] = 0
    _append(routes, spare, draft, 1, first)
    _append(routes, spare, hand, 1, size + 1)
    _append(routes, spare, draft, stop, count + 1)
    routes[hand, 0] = 0
    _append(routes, hand, draft, first, stop)
    _copy(routes, draft, spare)


@kernel
def _draft_of(fleet: Fleet, base: int, vehicle: int) -> int:
    """The row of the vehicle's draft, which is begun if there is none yet."""
    draft = 0
    while fleet.drafted[draft] != vehicle and fleet.drafted[draft] != NOBODY:
        draft += 1
    if fleet.drafted[draft] == NOBODY:
        fleet.drafted[draft] = vehicle
        _copy(fleet.routes, base + draft, vehicle)
    return base + draft


@kernel
def _propose(tables: Tables, fleet: Fleet, job: int) -> None:
    """Write the drafts. What is left in the hand is dropped."""
    routes, random, base = fleet.routes, fleet.random, len(tables.crafts)
    giver, taker = fleet.owners[job], _below(random, base)
    tail = giver != NOBODY and _below(random, 3) == 0
    fleet.drafted[0], fleet.drafted[1], fleet.drafted[2] = giver, NOBODY, NOBODY
    if giver == NOBODY:
        _take_dropped(tables, fleet, taker, job)
    else:
        _take_served(tables, routes, giver, job, random, tail)
    if taker == giver:
        return
    _graft(tables, routes, taker, _draft_of(fleet, base, taker), random, tail, _below(random, 2) == 0)
    if routes[base + HAND, 0] and _below(random, 3) == 0:
        third = _below(random, base)
        _graft(tables, routes, third, _draft_of(fleet, base, third), random, tail, _below(random, 4) == 0)
    if routes[base + HAND, 0] and giver != NOBODY and _below(random, 16):
        _graft(tables, routes, giver, base, random, tail, _below(random, 16) == 0)


@kernel
def _straight_length(tables: Tables, vehicle: int, routes: Ints, row: int) -> float:
    """A lower bound on the route's length: with no station stops."""
    source, length = tables.jobs + vehicle, 0.0
    for place in range(1, routes[row, 0] + 1):
        if not _follows(tables, vehicle, source, routes[row, place]):
            return np.inf
        length += tables.legs[source, routes[row, place]]
        source = routes[row, place]
    return float(length + tables.places[source]["home"])


@kernel
def _least_change(tables: Tables, fleet: Fleet) -> float:
    routes, base, change = fleet.routes, len(tables.crafts), 0.0
    for place in range(1, routes[base + HAND, 0] + 1):
        if fleet.owners[routes[base + HAND, place]] != NOBODY:
            change += fleet.weights[routes[base + HAND, place]]
    for draft in range(DRAFTS):
        vehicle, row = fleet.drafted[draft], base + draft
        if vehicle != NOBODY:
            fleet.lengths[row] = _straight_length(tables, vehicle, routes, row)
            change += fleet.lengths[row] - fleet.lengths[vehicle]
            for place in range(1, routes[row, 0] + 1):
                if fleet.owners[routes[row, place]] == NOBODY:
                    change -= fleet.weights[routes[row, place]]
    return change


@kernel
def _length(tables: Tables, fleet: Fleet, vehicle: int, row: int) -> float:
    key = fleet.tokens[tables.jobs + vehicle]
    for place in range(1, fleet.routes[row, 0] + 1):
        key ^= fleet.tokens[fleet.routes[row, place]]
    memo = fleet.memos[key & (len(fleet.memos) - 1)]
    if memo["key"] != key:
        memo["key"], memo["length"] = key, route_length(tables, vehicle, fleet.routes, row, fleet.fronts)
    length: float = memo["length"]
    return length if fleet.routes[row, 0] else min(length, fleet.stranded)


@kernel
def _judge(tables: Tables, fleet: Fleet, allowed: float) -> tuple[bool, int]:
    """Whether the drafts add less than is allowed, and how many jobs were flown to find that out."""
    change, steps = _least_change(tables, fleet), 0
    for draft in range(DRAFTS - 1, -1, -1):
        vehicle, row = fleet.drafted[draft], len(tables.crafts) + draft
        if vehicle != NOBODY and change <= allowed:
            length = _length(tables, fleet, vehicle, row)
            change += length - fleet.lengths[row]
            fleet.lengths[row] = length
            steps += 1 + fleet.routes[row, 0]
    return change <= allowed, steps


@kernel
def _own(fleet: Fleet, row: int, owner: int) -> None:
    for place in range(1, fleet.routes[row, 0] + 1):
        fleet.owners[fleet.routes[row, place]] = owner


@kernel
def _commit(fleet: Fleet, base: int) -> None:
    _own(fleet, base + HAND, NOBODY)
    for draft in range(DRAFTS):
        vehicle = fleet.drafted[draft]
        if vehicle != NOBODY:
            _copy(fleet.routes, vehicle, base + draft)
            fleet.lengths[vehicle] = fleet.lengths[base + draft]
            _own(fleet, vehicle, vehicle)


@kernel
def _keep_if_best(fleet: Fleet, vehicles: int) -> None:
    cost = 0.0
    for vehicle in range(vehicles):
        cost += fleet.lengths[vehicle]
    for job in range(len(fleet.owners)):
        if fleet.owners[job] == NOBODY:
            cost += fleet.penalties[job]
    if cost < fleet.best_cost[0]:
        fleet.best_cost[0] = cost
        for job in range(len(fleet.owners)):
            fleet.best_owners[job] = fleet.owners[job]


@kernel
def _pick_job(fleet: Fleet) -> int:
    """Any job, but more often one that is dropped."""
    job = _below(fleet.random, len(fleet.owners))
    for _ in range(8 if _below(fleet.random, 2) else 0):
        if fleet.owners[job] == NOBODY:
            break
        job = _below(fleet.random, len(fleet.owners))
    return job


@kernel
def wander(tables: Tables, fleet: Fleet, temperature: float, steps: int) -> None:
    """Try moves for about that many steps, a step being the work of flying one job."""
    vehicles = len(tables.crafts)
    step_cost = 1 + tables.nearest.shape[1] // 8
    while steps > 0:
        _propose(tables, fleet, _pick_job(fleet))
        allowed = -temperature * np.log((1 + _below(fleet.random, 1 << 30)) * 0.5**30)
        accepted, flown = _judge(tables, fleet, allowed)
        steps -= 8 + fleet.routes[vehicles, 0] // 4 + flown * step_cost
        if accepted:
            _commit(fleet, vehicles)
            _keep_if_best(fleet, vehicles)
            steps -= tables.jobs // 32


@kernel
def measure(tables: Tables, fleet: Fleet) -> None:
    """Bring the routes and lengths into line with the owners."""
    routes = fleet.routes
    for vehicle in range(len(tables.crafts)):
        routes[vehicle, 0] = 0
        for job in range(tables.jobs):
            if fleet.owners[job] == vehicle:
                routes[vehicle, 0] += 1
                routes[vehicle, routes[vehicle, 0]] = job
        fleet.lengths[vehicle] = _length(tables, fleet, vehicle, vehicle)
    _keep_if_best(fleet, len(tables.crafts))


@kernel
def append_cheapest(tables: Tables, fleet: Fleet, job: int) -> int:
    """Give a job, later than all that are served, to the vehicle to which it adds least. Returns the steps taken."""
    routes, taker, least, steps = fleet.routes, NOBODY, fleet.penalties[job], 0
    for vehicle in range(len(tables.crafts)):
        routes[vehicle, 0] += 1
        routes[vehicle, routes[vehicle, 0]] = job
        if _straight_length(tables, vehicle, routes, vehicle) - fleet.lengths[vehicle] < least:
            added = _length(tables, fleet, vehicle, vehicle) - fleet.lengths[vehicle]
            steps += routes[vehicle, 0]
            if added < least:
                taker, least = vehicle, added
        routes[vehicle, 0] -= 1
    if taker != NOBODY:
        routes[taker, 0] += 1
        fleet.owners[job], fleet.lengths[taker] = taker, _length(tables, fleet, taker, taker)
    return steps + len(tables.crafts)
