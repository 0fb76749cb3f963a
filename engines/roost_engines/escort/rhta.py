"""The paper's receding horizon task assignment: the best share-out of the next few jobs, again and again."""

from itertools import combinations

from roost_engines.base import Point, Result
from roost_engines.budget import Budget
from roost_engines.escort.model import Answer, Job, Problem, require_at_most, require_paper_rules
from roost_engines.escort.rules import State, brought_home, first_state, nearest_station

HORIZON = 3
WORK_PER_VEHICLE = 0.04

Bundle = tuple[int, ...]  # places in the horizon, in order
Assignment = tuple[float, dict[str, int]]  # its length, and the first job of each vehicle that has one


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    require_paper_rules("rhta", problem)
    require_at_most("rhta", problem, jobs=2000, vehicles=200, stations=100)
    states = {vehicle.id: first_state(problem, vehicle) for vehicle in problem.vehicles}
    routes: dict[str, list[str]] = {name: [] for name in states}
    homes = {job.id: nearest_station(problem, job.to).at for job in problem.jobs}
    jobs = problem.jobs_in_order()
    while jobs:
        horizon = jobs[:HORIZON]
        for name, state in states.items():
            if state.fuel < state.vehicle.endurance and not _bundles(state, horizon, homes):
                station = nearest_station(problem, state.at)
                if state.reaches(station.at):
                    states[name] = state.after(station)
                    routes[name].append(station.id)
        firsts = _assign({name: _bundles(state, horizon, homes) for name, state in states.items()})
        if not firsts or budget.spent:
            return Result("unknown")
        budget.spend(WORK_PER_VEHICLE * len(states))
        for name, place in firsts.items():
            states[name] = states[name].after(horizon[place])
            routes[name].append(horizon[place].id)
        jobs = [job for place, job in enumerate(jobs) if place not in firsts.values()]
    return brought_home(problem, routes)


def _bundles(state: State, horizon: list[Job], homes: dict[str, Point]) -> dict[Bundle, float]:
    """The length of each run of jobs that the vehicle can fly without a stop, and still reach a station."""
    reached: dict[Bundle, State] = {(): state}
    for size in range(1, len(horizon) + 1):
        for bundle in combinations(range(len(horizon)), size):
            if bundle[:-1] in reached and (after := reached[bundle[:-1]].after(horizon[bundle[-1]])).valid:
                reached[bundle] = after
    return {
        bundle: after.flown - state.flown
        for bundle, after in reached.items()
        if bundle and after.reaches(homes[horizon[bundle[-1]].id])
    }


def _assign(bundles: dict[str, dict[Bundle, float]]) -> dict[str, int]:
    """The paper's integer program (25), by dynamic programming over the sets of jobs that are covered."""
    best: dict[frozenset[int], Assignment] = {frozenset(): (0.0, {})}
    for name, lengths in bundles.items():
        for covered, (total, firsts) in list(best.items()):
            for bundle, length in lengths.items():
                wider = covered.union(bundle)
                if covered.isdisjoint(bundle) and (wider not in best or total + length < best[wider][0]):
                    best[wider] = total + length, {**firsts, name: bundle[0]}
    prefixes = (frozenset(range(count)) for count in range(HORIZON, -1, -1))
    return next(best[prefix][1] for prefix in prefixes if prefix in best)
