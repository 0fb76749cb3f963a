"""The best station stops for one vehicle.

Jobs end at fixed times, so a way to have served one is a label of two numbers: its cost and the fuel left. A front
holds the labels that no other beats in both, by rising cost and so by rising fuel. Slot 0 of a front is its header.
"""

import numpy as np

from roost_engines.escort.hops import OPTIONS
from roost_engines.escort.rules import SLACK
from roost_engines.escort.tables import Floats, Ints, Records, Tables
from roost_engines.kernel import kernel

WIDEST = 95  # labels in a front
DIRECT = -1
# `via` is DIRECT, or the first station, the last station and the hops between, as digits of base RADIX.
RADIX = 256
LABEL = np.dtype([("cost", "f8"), ("fuel", "f8"), ("row", "i4"), ("slot", "i4"), ("via", "i8")])


def new_fronts(rows: int) -> Records:
    return np.zeros((rows, WIDEST + 1), LABEL)


@kernel
def _size(fronts: Records, row: int) -> int:
    size: int = fronts[row, 0]["slot"]
    return size


@kernel
def _add(fronts: Records, row: int, cost: float, fuel: float, from_row: int, from_slot: int, via: int) -> None:
    size, slot = _size(fronts, row), 1
    while slot <= size and fronts[row, slot]["cost"] <= cost:
        if fronts[row, slot]["fuel"] >= fuel:
            return
        slot += 1
    if slot > 1 and fronts[row, slot - 1]["cost"] == cost:
        slot -= 1
    kept = slot
    while kept <= size and fronts[row, kept]["fuel"] <= fuel:
        kept += 1
    if kept == slot and size == WIDEST:
        fronts[0, 0]["via"] = 1
        slot = min(slot, size)
        kept = slot + 1
    _shift(fronts, row, kept, slot + 1)
    label = fronts[row, slot]
    label["cost"], label["fuel"], label["row"], label["slot"], label["via"] = cost, fuel, from_row, from_slot, via


@kernel
def _shift(fronts: Records, row: int, source: int, target: int) -> None:
    """Move the labels from `source` on, so that they begin at `target`."""
    count = _size(fronts, row) + 1 - source
    for step in range(count):
        offset = count - 1 - step if target > source else step
        fronts[row, target + offset] = fronts[row, source + offset]
    fronts[row, 0]["slot"] = target + count - 1


def overflowed(fronts: Records) -> bool:
    """Whether a label was ever lost for lack of room."""
    return bool(fronts[0, 0]["via"])


@kernel
def _begin(tables: Tables, vehicle: int, fronts: Records) -> None:
    fronts[0, 0]["slot"] = 1
    fronts[0, 1]["cost"], fronts[0, 1]["fuel"] = 0.0, tables.crafts[vehicle]["fuel"]


@kernel
def _extend(tables: Tables, vehicle: int, source: int, job: int, fronts: Records, row: int, into: int) -> None:
    """Add to the front `into` the ways to serve `job` from the front `row`, which is at `source`."""
    craft, here, there = tables.crafts[vehicle], tables.places[source], tables.places[job]
    gap, leg = there["start"] - here["end"], tables.legs[source, job]
    spare = gap - leg * craft["pace"]
    if spare < -SLACK:
        return
    burn = (gap if here["hovers"] else leg * craft["pace"]) + there["end"] - there["start"]
    for slot in range(1, _size(fronts, row) + 1):
        label = fronts[row, slot]
        if label["fuel"] - burn >= -SLACK:
            _add(fronts, into, label["cost"] + leg, label["fuel"] - burn, row, slot, DIRECT)
    if spare + SLACK >= craft["setup"]:
        _extend_by_stations(tables, vehicle, source, job, fronts, row, into)


@kernel
def _extend_by_stations(
    tables: Tables, vehicle: int, source: int, job: int, fronts: Records, row: int, into: int
) -> None:
    """The last station fixes the fuel that is left, so a farther one is of use only if it is cheaper."""
    craft, there = tables.crafts[vehicle], tables.places[job]
    gap, cheapest = there["start"] - tables.places[source]["end"] + SLACK, np.inf
    for rank in range(tables.nearest.shape[1]):
        last = tables.nearest[job, rank]
        inward, outward = (
            tables.legs[source, tables.first_station + last],
            tables.legs[tables.first_station + last, job],
        )
        left = craft["endurance"] - outward * craft["pace"] - (there["end"] - there["start"])
        allowed = gap - outward * craft["pace"]
        if left < -SLACK or allowed < craft["setup"]:
            break
        for slot in range(1, _size(fronts, row) + 1):
            label = fronts[row, slot]
            if label["cost"] + inward + outward >= cheapest:
                break
            if _time_to_full(craft, label["fuel"], inward) > allowed:
                continue
            length, via = inward, (last * RADIX + last) * RADIX
            if label["fuel"] - inward * craft["pace"] < -SLACK:
                length, via = _shortest_chain(tables, vehicle, source, last, label["fuel"], allowed)
            if label["cost"] + length + outward < cheapest:
                cheapest = label["cost"] + length + outward
                _add(fronts, into, cheapest, left, row, slot, via)


@kernel
def _time_to_full(craft: Records, fuel: float, length: float) -> float:
    """To fly that far, and to charge back what is then missing."""
    flying = length * craft["pace"]
    return float(flying + craft["setup"] + craft["charging"] * (craft["endurance"] - fuel + flying))


@kernel
def _shortest_chain(
    tables: Tables, vehicle: int, source: int, last: int, fuel: float, allowed: float
) -> tuple[float, int]:
    """The way to a station that is out of reach, by others, that leaves it full within the time allowed."""
    craft = tables.crafts[vehicle]
    shortest, via = np.inf, DIRECT
    for first in range(tables.nearest.shape[1]):
        inward = tables.legs[source, tables.first_station + first]
        if fuel - inward * craft["pace"] < -SLACK:
            continue
        for option in range(OPTIONS):
            chain = tables.chains[craft["reach"], first, last, option]
            if chain["hops"] == 0:
                break
            length = inward + chain["length"]
            if length < shortest and _time_to_full(craft, fuel, length) + chain["hops"] * craft["setup"] <= allowed:
                shortest, via = length, (first * RADIX + last) * RADIX + chain["hops"]
    return shortest, via


@kernel
def finish(tables: Tables, vehicle: int, source: int, fronts: Records, row: int) -> tuple[float, int]:
    """The least cost with the leg to a station, and the slot of its label."""
    home = tables.places[source]["home"]
    for slot in range(1, _size(fronts, row) + 1):
        if fronts[row, slot]["fuel"] - home * tables.crafts[vehicle]["pace"] >= -SLACK:
            return fronts[row, slot]["cost"] + home, slot
    return np.inf, 0


@kernel
def route_length(tables: Tables, vehicle: int, routes: Ints, route: int, fronts: Records) -> float:
    """The shortest way to fly a row of `routes`, which is a count and then the jobs. Infinite if there is none."""
    _begin(tables, vehicle, fronts)
    source, count = tables.jobs + vehicle, routes[route, 0]
    for row in range(1, count + 1):
        fronts[row, 0]["slot"] = 0
        _extend(tables, vehicle, source, routes[route, row], fronts, row - 1, row)
        if _size(fronts, row) == 0:
            return np.inf
        source = routes[route, row]
    return finish(tables, vehicle, source, fronts, count)[0]


@kernel
def richest_route(
    tables: Tables, vehicle: int, prizes: Floats, rules: Ints, fronts: Records, route: Ints
) -> tuple[float, int]:
    """Fill in the route of least length less prizes. Returns that cost, and the number of labels extended.

    A job's rule is negative if the vehicle may not serve it, and positive if it must.
    """
    _begin(tables, vehicle, fronts)
    earliest, steps = 0, 0
    for job in range(tables.jobs):
        fronts[job + 1, 0]["slot"] = 0
        if rules[job] < 0:
            continue
        for row in range(job, earliest - 1, -1):
            if _size(fronts, row):
                _extend(tables, vehicle, row - 1 if row else tables.jobs + vehicle, job, fronts, row, job + 1)
                steps += 2 + _size(fronts, row)
        for slot in range(1, _size(fronts, job + 1) + 1):
            fronts[job + 1, slot]["cost"] -= prizes[job]
        if rules[job] > 0:
            earliest = job + 1
    return _trace_best(tables, vehicle, earliest, fronts, route), steps


@kernel
def _trace_best(tables: Tables, vehicle: int, earliest: int, fronts: Records, route: Ints) -> float:
    """The route's jobs are written last to first."""
    least, row, slot = np.inf, 0, 0
    for last in range(earliest, tables.jobs + 1):
        cost, found = finish(tables, vehicle, last - 1 if last else tables.jobs + vehicle, fronts, last)
        if cost < least:
            least, row, slot = cost, last, found
    route[0] = 0
    while row:
        route[0] += 1
        route[route[0]] = row - 1
        row, slot = fronts[row, slot]["row"], fronts[row, slot]["slot"]
    return least
