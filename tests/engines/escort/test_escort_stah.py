"""Why STAH does not give the 809.067 that Song, Kim and Morrison print for their Example 1."""

from collections import defaultdict
from itertools import pairwise
from math import dist

import numpy as np
import pytest

from roost_engines.escort import stah
from roost_engines.escort.rules import first_state
from roost_engines.solving import read, solve

PUBLISHED, OPTIMUM = 809.067, 807.949
STATIONS = [(394, 126), (170, 79), (72, 229)]
VEHICLES = [((560, 130), 3), ((280, 180), 8), ((170, 79), 8), ((300, 100), 6), ((394, 126), 6), ((90, 200), 8)]
LONG_WALK = [(596, 167), (532, 161), (483, 129), (432, 94), (372, 91), (315, 87), (262, 74), (218, 99), (171, 134)]
LONG_WALK += [(142, 186), (102, 225), (54, 251), (6, 266)]
SHORT_WALK = [(458, 64), (479, 105), (514, 63), (536, 15)]


def example_1():
    """Tables 1 and 2."""
    steps = [
        {"customer": customer, "from": origin, "to": to, "start": start, "end": start + 1}
        for customer, walk, begins in (("1", LONG_WALK, 5), ("2", SHORT_WALK, 8))
        for start, (origin, to) in enumerate(pairwise(walk), begins)
    ]
    return {
        "kind": "escort",
        "full_charge": 3,
        "setup": 0.5,
        "stations": [{"id": f"s{n}", "at": at} for n, at in enumerate(STATIONS, 1)],
        "vehicles": [
            {"id": f"u{n}", "at": at, "speed": 240, "endurance": 12, "fuel": fuel}
            for n, (at, fuel) in enumerate(VEHICLES, 1)
        ],
        "jobs": [step | {"id": f"j{n}"} for n, step in enumerate(steps, 1)],
    }


def routes_of(problem, vehicle, longest):
    """The lengths of all its valid routes, by the set of jobs that they serve, as bits."""
    lengths, seen, open_ = defaultdict(set), set(), [(first_state(problem, vehicle), 0)]
    stops = [*((job, 1 << n) for n, job in enumerate(problem.jobs)), *((station, 0) for station in problem.stations)]
    while open_:
        state, served = open_.pop()
        if state.landed:
            lengths[served].add(state.flown)
        for stop, bit in stops:
            is_idle = not bit and stop.at == state.at and state.fuel == vehicle.endurance
            if is_idle or (bit and stop.start < state.now):
                continue
            after = state.after(stop)
            key = stop.id, served | bit, round(after.now, 6), round(after.fuel, 6), round(after.flown, 6)
            if after.valid and after.flown <= longest and key not in seen:
                seen.add(key)
                open_.append((after, served | bit))
    return lengths


def costs_up_to(problem, limit):
    """Of every valid schedule, by trying them all."""
    places = [*STATIONS, *(job.origin for job in problem.jobs)]
    first_legs = [min(dist(vehicle.at, place) for place in places) for vehicle in problem.vehicles]
    spare = limit - sum(first_legs)
    routes = [routes_of(problem, each, spare + leg) for each, leg in zip(problem.vehicles, first_legs, strict=True)]
    sets = np.arange(1 << len(problem.jobs))
    least = [np.where(sets == 0, 0.0, np.inf)]  # for the first so many vehicles to serve each set of jobs
    for lengths in routes[:-1]:
        known, best = np.flatnonzero(least[-1] <= limit), np.full(len(sets), np.inf)
        for served, options in lengths.items():
            others = known[known & served == 0]
            best[others | served] = np.minimum(best[others | served], least[-1][others] + min(options))
        least.append(best)
    partial = {(len(sets) - 1, 0.0)}
    for lengths, before in zip(routes[::-1], least[::-1], strict=True):
        partial = {
            (left ^ served, cost + length)
            for left, cost in partial
            for served, options in lengths.items()
            if served & left == served
            for length in options
            if cost + length + before[left ^ served] <= limit
        }
    return {round(cost, 3) for _, cost in partial}


def test_no_valid_schedule_has_the_published_cost():
    assert costs_up_to(read(example_1())[1], PUBLISHED + 1) == {OPTIMUM}


def test_the_printed_weights_give_the_first_job_to_a_vehicle_that_is_far_from_it():
    solution = solve(example_1(), "stah")
    assert solution["routes"]["u5"][:12] == ["s1", *(f"j{n}" for n in range(1, 12))]
    assert solution["cost"] == pytest.approx(1007.110, abs=1e-3)


@pytest.mark.parametrize("omega", [1, 20, 40])
def test_a_smaller_weight_for_jobs_gives_the_optimum(omega, monkeypatch):
    monkeypatch.setattr(stah, "OMEGA", omega)
    assert solve(example_1(), "stah")["cost"] == pytest.approx(OPTIMUM, abs=1e-3)
