"""The default method: anneal, and prove the answer where a bound or the search over sets can."""

from contextlib import suppress

from roost_engines.base import Result, require_size
from roost_engines.budget import Budget, Limits
from roost_engines.visit import sets
from roost_engines.visit.annealing import Annealer
from roost_engines.visit.distances import lower_bound
from roost_engines.visit.network import Network, answer_of, network_of
from roost_engines.visit.problem import Answer, Problem, Site, Vehicle

MOST_SITES = 5_000
MOST_VEHICLES = 500

_GAP = 1e-8  # an answer is optimal if none is shorter by this share
_LEGS_PER_UNIT = 60_000
# The shares of the budget at which the first try, the proof and all balancing must end. Tidying has the rest.
_TRY_ENDS, _PROOF_ENDS, _BALANCING_ENDS = 0.4, 0.85, 0.96


def default(problem: Problem, budget: Budget) -> Result[Answer]:
    require_size("default", "sites", len(problem.sites), MOST_SITES)
    require_size("default", "vehicles", len(problem.vehicles), MOST_VEHICLES)
    network = network_of(problem)
    budget.spend(network.legs.size / _LEGS_PER_UNIT)
    enough = lower_bound(network) * (1 + _GAP)
    annealer = Annealer(network, budget)
    if network.sites <= sets.MOST_SITES:
        annealer.balance(network.sites**2 / 10, _TRY_ENDS, enough)
        with suppress(sets.UndecidedError):
            enough = _optimum(network, annealer, budget, enough)
    _anneal_in_rounds(network, annealer, budget, enough)
    annealer.tidy(network.sites * (1 + network.sites / 100) / 2, until=1.0)
    return Result("optimal" if annealer.longest <= enough else "feasible", answer_of(problem, annealer.best))


def _optimum(network: Network, annealer: Annealer, budget: Budget, enough: float) -> float:
    while annealer.longest > enough:
        better = sets.routes_within(network, annealer.longest * (1 - _GAP), budget, _PROOF_ENDS)
        if better is None:
            break
        annealer.start_from(better)
        annealer.balance(network.sites / 2, _PROOF_ENDS, enough, warmth=0.3)
    return annealer.longest


def _anneal_in_rounds(network: Network, annealer: Annealer, budget: Budget, enough: float) -> None:
    """Small problems gain more from several coolings than from one slow one."""
    work = network.sites**2 / 20
    first = True
    while annealer.longest > enough and budget.used < _BALANCING_ENDS:
        if not first:
            annealer.start_afresh()
        annealer.balance(work, _BALANCING_ENDS, enough)
        first = False


def warm_up() -> None:
    """Solve a problem that needs every compiled function."""
    sites = [Site("east", (1.0, 0.0)), Site("north", (0.0, 1.0)), Site("west", (-1.0, 0.0))]
    default(Problem([Vehicle("a", (0.0, 0.0)), Vehicle("b", (0.0, 0.0))], sites, returns=True), Budget(Limits(work=20)))
