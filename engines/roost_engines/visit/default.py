"""The default method: anneal, and prove the answer where a bound or the search over sets can."""

from contextlib import suppress
from math import inf, isclose

from roost_engines.base import Result, require_size
from roost_engines.budget import Budget, Limits
from roost_engines.visit import sets
from roost_engines.visit.annealing import Annealer, Plan
from roost_engines.visit.distances import lower_bound
from roost_engines.visit.network import Network, Routes, answer_of, network_of
from roost_engines.visit.problem import Answer, Problem, Site, Vehicle

MOST_SITES = 5_000
MOST_VEHICLES = 500

_GAP = 1e-8  # an answer is optimal if none is shorter by this share
_LEGS_PER_UNIT = 60_000
_WORK_PER_PAIR = 5e-4  # of sites, in a short cooling
_REHEAT = 0.9

# The share of the budget at which each stage must end. Tidying has the rest.
_TRY_ENDS, _PROOF_ENDS = 0.4, 0.85
_EXPLORING_ENDS = 0.3
_HEATS = ((6, 0.55), (3, 0.75), (1, 0.96))  # with how many plans each takes


def default(problem: Problem, budget: Budget) -> Result[Answer]:
    require_size("default", "sites", len(problem.sites), MOST_SITES)
    require_size("default", "vehicles", len(problem.vehicles), MOST_VEHICLES)
    network = network_of(problem)
    budget.spend(network.legs.size / _LEGS_PER_UNIT)
    search = _Search(network, budget)
    if network.sites <= sets.MOST_SITES:
        search.prove()
    search.explore()
    for entrants, until in _HEATS:
        search.refine(entrants, until)
    return Result("optimal" if search.proven else "feasible", answer_of(problem, search.tidied()))


class _Search:
    """One cooling seldom changes which vehicle has which region. So try many short ones, and reheat the best few."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self._network, self._budget = network, budget
        self._annealer = Annealer(network, budget)
        self._enough = lower_bound(network) * (1 + _GAP)
        self._short_cooling = 2 + network.sites**2 * _WORK_PER_PAIR
        self._plans: list[Plan] = []  # best first

    @property
    def proven(self) -> bool:
        return bool(self._plans) and self._plans[0].longest <= self._enough

    def prove(self) -> None:
        """Each search over sets is slow, so begin from an answer that is very likely the optimum."""
        for _ in range(1 + self._network.sites // 3):
            self._cool_afresh(_TRY_ENDS)
        with suppress(sets.UndecidedError):
            while not self.proven:
                longest = self._plans[0].longest
                better = sets.routes_within(self._network, longest * (1 - _GAP), self._budget, _PROOF_ENDS)
                if better is None:
                    self._enough = longest
                else:
                    self._keep(self._annealer.balance(better, self._short_cooling, _PROOF_ENDS, self._enough, _REHEAT))

    def explore(self) -> None:
        while self._cool_afresh(_EXPLORING_ENDS):
            pass

    def refine(self, entrants: int, until: float) -> None:
        if self.proven:
            return
        plans, self._plans = self._plans[:entrants], self._plans[entrants:]
        for done, plan in enumerate(plans):
            share = self._budget.used + (until - self._budget.used) / (len(plans) - done)
            self._keep(plan if self.proven else self._annealer.balance(plan.routes, inf, share, self._enough, _REHEAT))

    def tidied(self) -> Routes:
        work = min(8 * self._short_cooling, self._network.sites) if self.proven else inf
        return self._annealer.tidy(self._plans[0].routes, work, until=1.0).routes

    def _cool_afresh(self, until: float) -> bool:
        """Returns whether that was still worth doing."""
        if self.proven or (self._plans and self._budget.used >= until):
            return False
        self._keep(self._annealer.balance(self._annealer.build().routes, self._short_cooling, until, self._enough))
        return True

    def _keep(self, plan: Plan) -> None:
        if not any(_same(plan, kept) for kept in self._plans):
            self._plans = sorted([*self._plans, plan])[: _HEATS[0][0]]


def _same(a: Plan, b: Plan) -> bool:
    return isclose(a.longest, b.longest) and isclose(a.total, b.total)


def warm_up() -> None:
    """Solve a problem that needs every compiled function."""
    sites = [Site("east", (1.0, 0.0)), Site("north", (0.0, 1.0)), Site("west", (-1.0, 0.0))]
    default(Problem([Vehicle("a", (0.0, 0.0)), Vehicle("b", (0.0, 0.0))], sites, returns=True), Budget(Limits(work=20)))
