"""The default method on a rolling horizon: plan the next jobs, fly some of them, and plan again."""

from msgspec.structs import replace

from roost_engines.base import TOLERANCE, Result
from roost_engines.budget import Budget, Limits
from roost_engines.escort import default
from roost_engines.escort.horizon import advance
from roost_engines.escort.model import Answer, Problem, Vehicle, require_at_most
from roost_engines.escort.rules import brought_home, is_at_station

WINDOW = 80  # jobs that are planned at once
STEP = 20  # jobs that are flown before the next plan


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    require_at_most("rolling", problem, jobs=10_000, vehicles=200, stations=100)
    present = replace(problem, jobs=problem.jobs_in_order())
    if len(present.jobs) <= WINDOW:
        return default.solve(problem, budget)
    flown: dict[str, list[str]] = {vehicle.id: [] for vehicle in problem.vehicles}
    while True:
        time = _next_plan_time(present)
        due = sum(job.start < time for job in present.jobs)
        window = replace(present, jobs=present.jobs[: due + WINDOW - STEP])
        plan = _plan(window, budget, 1 / (1 + (len(present.jobs) - len(window.jobs)) / STEP))
        if plan is None:
            return Result("unknown")
        if len(window.jobs) == len(present.jobs):
            return brought_home(problem, {name: stops + plan.routes[name] for name, stops in flown.items()})
        present, rest = advance(present, plan, time)
        for name, route in plan.routes.items():
            flown[name] += route[: len(route) - len(rest.routes[name])]
        present = replace(present, vehicles=[_kept_aloft(problem, each, flown[each.id]) for each in present.vehicles])


def _next_plan_time(present: Problem) -> float:
    starts = [job.start for job in present.jobs]
    return next((start for start in starts[STEP:] if start > starts[0]), float("inf"))


def _plan(window: Problem, budget: Budget, share: float) -> Answer | None:
    """Solve one window, on that share of what is left of the budget."""
    limits, share = budget.limits, share * max(1 - budget.used, 1e-9)
    part = Budget(Limits(limits.seconds and limits.seconds * share, limits.work and limits.work * share, limits.seed))
    answer = default.solve(window, part).answer
    budget.spend(part.work_done)
    return answer


def _kept_aloft(problem: Problem, vehicle: Vehicle, flown: list[str]) -> Vehicle:
    """A new problem takes a vehicle that hovers over a station to have landed, so move it just off."""
    if not problem.hover or not is_at_station(problem, vehicle.at):
        return vehicle
    if flown:
        landed = any(station.id == flown[-1] for station in problem.stations)
    else:
        landed = any(each.id == vehicle.id and is_at_station(problem, each.at) for each in problem.vehicles)
    return vehicle if landed else replace(vehicle, at=(vehicle.at[0] + 1.5 * TOLERANCE, vehicle.at[1]))
