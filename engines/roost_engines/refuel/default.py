"""Ever wider sweeps, with local search between them, until one is a proof or the budget runs out."""

from roost_engines.base import Result, require_size
from roost_engines.budget import Budget
from roost_engines.refuel.local import LocalSearch, greedy
from roost_engines.refuel.model import Answer, Problem
from roost_engines.refuel.queue import Queue
from roost_engines.refuel.sweep import Sweep

MOST_VEHICLES = 2_000
MOST_STATES = 8_000_000  # over all layers of a sweep; this bounds the memory
MOST_WIDTH = 200_000
GROWTH = 5
MOST_PROVABLE = 120  # vehicles; beyond this, a proof is too rare to stake the budget on


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    require_size("default", "vehicles", len(problem.vehicles), MOST_VEHICLES)
    queue = Queue(problem)
    if not queue.allows(queue.by_deadline):
        return Result("infeasible")
    if queue.size < 2:
        return Result("optimal", queue.answer(queue.by_deadline))
    starts = filter(queue.allows, [greedy(queue), queue.previous, queue.by_deadline])
    local, sweep = LocalSearch(queue, budget, min(starts, key=queue.cost)), Sweep(queue, budget)
    widest = min(MOST_WIDTH, MOST_STATES // queue.size)
    # With K the bound is weak, and local search gains more than sweeps do.
    provable = queue.size <= MOST_PROVABLE and not queue.weight
    share = 0.1 if provable else queue.size / (30 if queue.weight else 500)
    local.run(queue.size**2 / 2_000)
    width = 1
    while not budget.spent:
        began = budget.work_done
        order, complete = sweep.run(width, local.cost)
        if order:
            local.adopt(order)
        if complete:
            return Result("optimal", queue.answer(local.best))
        local.run(share * (budget.work_done - began))
        if width == widest:
            break
        # When a fair sweep finds nothing better, the order is likely the best, and only the proof is missing.
        settled = provable and order is None and width >= GROWTH**2
        width = min(width * (GROWTH**4 if settled else GROWTH), widest)
    return Result("feasible", queue.answer(local.best))
