"""A problem as arrays. Places are numbered: the jobs in order of time, then the vehicles, then the stations."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost_engines.base import TOLERANCE, Point
from roost_engines.escort.hops import CHAIN, OPTIONS, fill_chains
from roost_engines.escort.model import Problem
from roost_engines.escort.rules import SLACK

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]

# `home` is the distance from where the place is left to the nearest station.
PLACE = np.dtype([("start", "f8"), ("end", "f8"), ("home", "f8"), ("hovers", "?")], align=True)
# `pace` is time per distance, `charging` time per fuel, and `reach` its index in the chains.
CRAFT = np.dtype([(name, "f8") for name in ("pace", "endurance", "fuel", "charging", "setup")] + [("reach", "i8")])


class Tables(NamedTuple):
    jobs: int
    first_station: int
    legs: Floats  # from where one place is left to where another is entered
    places: Records
    crafts: Records
    nearest: Ints  # for each job, the stations by distance to its start
    chains: Records  # by reach, first station and last station


def tabulate(problem: Problem) -> tuple[Tables, bool]:
    """The tables, and whether they hold every chain of stations that a best answer may need."""
    jobs = problem.jobs_in_order()
    fixed = [vehicle.at for vehicle in problem.vehicles] + [station.at for station in problem.stations]
    legs = _distances([job.to for job in jobs] + fixed, [job.origin for job in jobs] + fixed)
    first_station = len(jobs) + len(problem.vehicles)
    nearest = np.ascontiguousarray(np.argsort(legs[first_station:, : len(jobs)].T, axis=1, kind="stable"))
    hops = legs[first_station:, first_station:].copy()
    reaches, kinds = _reaches(problem, hops)
    chains = np.zeros((len(reaches), len(hops), len(hops), OPTIONS), CHAIN)
    complete = [fill_chains(hops, reach, table) for reach, table in zip(reaches, chains, strict=True)]
    crafts = [
        (1 / each.speed, each.endurance, each.first_fuel, problem.full_charge / each.endurance, problem.setup, kind)
        for each, kind in zip(problem.vehicles, kinds, strict=True)
    ]
    places = _places(problem, legs[:first_station, first_station:].min(axis=1))
    return Tables(len(jobs), first_station, legs, places, np.array(crafts, CRAFT), nearest, chains), all(complete)


def _distances(sources: list[Point], targets: list[Point]) -> Floats:
    here, there = np.array(sources, np.float64), np.array(targets, np.float64)
    distances: Floats = np.hypot(here[:, :1] - there[:, 0], here[:, 1:] - there[:, 1])
    return distances


def _reaches(problem: Problem, hops: Floats) -> tuple[Floats, Ints]:
    """Vehicles whose longest possible hop is the same share their chains."""
    lengths = np.unique(hops)
    ranges = [vehicle.speed * (vehicle.endurance + SLACK) for vehicle in problem.vehicles]
    return np.unique(lengths[np.searchsorted(lengths, ranges, side="right") - 1], return_inverse=True)


def _places(problem: Problem, homes: Floats) -> Records:
    jobs, ready = problem.jobs_in_order(), [vehicle.ready for vehicle in problem.vehicles]
    landed = (homes <= TOLERANCE) & (np.arange(len(homes)) >= len(jobs))
    places = np.zeros(len(homes), PLACE)
    places["start"] = [job.start for job in jobs] + ready
    places["end"] = [job.end for job in jobs] + ready
    places["home"] = np.where(landed, 0.0, homes)
    places["hovers"] = problem.hover & ~landed
    return places
