"""The default method: annealing for good plans, in turns with branch and price for proofs."""

from functools import cache, partial

import numpy as np

from roost_engines.base import Result
from roost_engines.budget import Budget, Limits
from roost_engines.escort.annealing import Annealing, phase
from roost_engines.escort.branching import Branching
from roost_engines.escort.master import Route
from roost_engines.escort.model import Answer, Job, Problem, Station, Vehicle, require_at_most
from roost_engines.escort.pool import Pooling
from roost_engines.escort.rules import brought_home, order_is_forced
from roost_engines.escort.stops import with_stations
from roost_engines.escort.tables import Floats, Tables, tabulate
from roost_engines.second_core import on_two_cores

EVEN_SPLIT = 50  # jobs, at which the proof gets as much work as the annealing
# Above that size, the search ends once this many turns in a row have found the best plan again.
REPEATS = 3
LEAST_SHARE = 0.2  # of the budget, before it may do so
LARGE = 100  # jobs, above which a second core helps


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    require_at_most("default", problem, jobs=2000, vehicles=200, stations=100)
    if not problem.jobs or not problem.vehicles:
        answer = brought_home(problem, {}).answer
        return Result("infeasible") if answer is None else Result("optimal", answer)
    tables, complete = tabulate(problem)
    budget.spend(0.3 + 2e-5 * tables.legs.size + 5e-5 * tables.chains.size)
    penalties = np.array([np.inf if job.penalty is None else job.penalty for job in problem.jobs_in_order()])
    ceiling = _ceiling(problem, tables, penalties)
    run = partial(_run, tables, penalties, ceiling, {})
    outcomes = on_two_cores(run, budget) if tables.jobs > LARGE else [run(budget)]
    search = min((search for search, _ in outcomes), key=lambda search: search.cost)
    proven = any(is_proven for _, is_proven in outcomes) and complete and order_is_forced(problem)
    if search.cost >= ceiling:
        return Result("infeasible" if proven else "unknown")
    result = brought_home(problem, with_stations(problem, tables, search.owners))
    return Result("optimal", result.answer) if proven and result.answer is not None else result


def _run(
    tables: Tables, penalties: Floats, ceiling: float, pool: dict[Route, float], budget: Budget
) -> tuple[Annealing, bool]:
    """The search as it ended, and whether its best plan is proven."""
    search = Annealing(tables, penalties, ceiling, budget)
    proof = Branching(tables, penalties, ceiling, search, budget)
    _take_turns(tables, search, proof, Pooling(tables, penalties, search, pool, budget), budget)
    return search, proof.proven


def _ceiling(problem: Problem, tables: Tables, penalties: Floats) -> float:
    """More than any valid plan costs, unless it uses a station twice between two jobs."""
    legs = len(problem.jobs) * (len(problem.stations) + 1) + len(problem.vehicles)
    return float(1.01 * (legs * tables.legs.max() + penalties[np.isfinite(penalties)].sum()) + 1)


def _take_turns(tables: Tables, search: Annealing, proof: Branching, pooling: Pooling, budget: Budget) -> None:
    """Each turn is twice as long as the last, and the final one takes what is left."""
    proving = min(3.0, (EVEN_SPLIT / tables.jobs) ** 2)  # work on the proof, for each unit of annealing
    work, share, repeats = 1 + tables.jobs * len(tables.crafts) / 500, 0.0, 0
    while not budget.spent:
        began, best = budget.used, search.cost
        final = began + 4 * share > 1
        if share and not proof.finished and proving * work > proof.least_turn:
            until = began + (1 - began) * proving / (1 + proving)
            proof.explore(phase(budget, until, np.inf if final else proving * work))
            if proof.proven:
                return
        if proving < 1:
            pooling.run(np.inf if final else work)
        else:
            search.cool(phase(budget, 1.0, np.inf if final else work))
        repeats = repeats + 1 if search.is_back_at(best) else 0
        if repeats >= REPEATS and budget.used >= LEAST_SHARE and proving < 1:
            return
        work, share = 2 * work, budget.used - began


@cache
def warm_up() -> None:
    """Solve a problem that takes every compiled path."""
    job = Job("job", "customer", (1.0, 0.0), (2.0, 0.0), 5.0, 6.0)
    vehicle = Vehicle("vehicle", (0.0, 0.0), 1.0, 10.0, fuel=1.0)
    solve(Problem(1.0, 1.0, [Station("station", (0.0, 0.0))], [vehicle], [job]), Budget(Limits(work=100)))
