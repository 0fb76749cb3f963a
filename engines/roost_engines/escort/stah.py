"""The paper's sequential task assignment heuristic: one customer after another, in long runs of jobs."""

from collections.abc import Iterator
from math import dist
from typing import NamedTuple

from roost_engines.base import TOLERANCE, Point, Result
from roost_engines.budget import Budget
from roost_engines.escort.model import Answer, Job, Problem, Station, require_at_most, require_paper_rules
from roost_engines.escort.rules import State, brought_home, first_state, nearest_station

ALPHA = 0.3
OMEGA = 50.0
WORK_PER_STEP = 0.002


class Offer(NamedTuple):
    value: float
    via: list[Station]
    jobs: list[Job]
    state: State


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    require_paper_rules("stah", problem)
    require_at_most("stah", problem, jobs=2000, vehicles=200, stations=100)
    states = {vehicle.id: first_state(problem, vehicle) for vehicle in problem.vehicles}
    routes: dict[str, list[str]] = {name: [] for name in states}
    homes = {job.id: nearest_station(problem, job.to).at for job in problem.jobs}
    for jobs in _paths(problem):
        while jobs:
            offers = [offer for state in states.values() for offer in _offers(state, jobs, homes)]
            if not offers or budget.spent:
                return Result("unknown")
            steps = len(states) * (2 + len(problem.stations)) + sum(len(offer.jobs) for offer in offers)
            budget.spend(WORK_PER_STEP * steps)
            best = max(offers, key=lambda offer: offer.value)
            states[best.state.vehicle.id] = best.state
            routes[best.state.vehicle.id] += [station.id for station in best.via] + [job.id for job in best.jobs]
            jobs = jobs[len(best.jobs) :]
    return brought_home(problem, routes)


def _paths(problem: Problem) -> list[list[Job]]:
    """Each customer's jobs, by first start. As in the paper, a path with a break counts as two customers."""
    paths: list[list[Job]] = []
    latest: dict[str, list[Job]] = {}
    for job in problem.jobs_in_order():
        if job.customer not in latest or dist(latest[job.customer][-1].to, job.origin) > TOLERANCE:
            latest[job.customer] = []
            paths.append(latest[job.customer])
        latest[job.customer].append(job)
    return paths


def _offers(state: State, jobs: list[Job], homes: dict[str, Point]) -> Iterator[Offer]:
    """The direct flight, then the indirect one."""
    station = _least_detour(state, jobs[0].origin)
    for via in [[], [station]] if station else [[]]:
        leaving = state.after(via[0]) if via else state
        count, finished = _longest_run(leaving, jobs, homes)
        if count:
            distance = leaving.flown - state.flown + dist(leaving.at, jobs[0].origin)
            yield Offer(ALPHA * OMEGA * count - (1 - ALPHA) * distance, via, jobs[:count], finished)


def _least_detour(state: State, goal: Point) -> Station | None:
    reach = state.vehicle.speed * (state.vehicle.endurance + TOLERANCE)
    usable = [each for each in state.problem.stations if state.reaches(each.at) and dist(each.at, goal) <= reach]
    return min(usable, key=lambda each: dist(state.at, each.at) + dist(each.at, goal), default=None)


def _longest_run(state: State, jobs: list[Job], homes: dict[str, Point]) -> tuple[int, State]:
    longest = 0, state
    for count, job in enumerate(jobs, 1):
        state = state.after(job)
        if not state.valid:
            break
        if state.reaches(homes[job.id]):
            longest = count, state
    return longest
