"""The default method: anneal, and prove the answer where a bound or the search over sets can."""

from contextlib import suppress
from functools import partial
from itertools import cycle
from math import inf, isclose

from roost_engines.base import Result, require_size
from roost_engines.budget import Budget, Limits
from roost_engines.second_core import on_two_cores
from roost_engines.visit import sets
from roost_engines.visit.annealing import Annealer, Plan
from roost_engines.visit.distances import lower_bound
from roost_engines.visit.network import Network, Routes, answer_of, network_of
from roost_engines.visit.polishing import FEWEST_SITES
from roost_engines.visit.problem import Answer, Problem, Site, Vehicle

MOST_SITES = 5_000
MOST_VEHICLES = 500

_GAP = 1e-8  # an answer is optimal if none is shorter by this share
_LEGS_PER_UNIT = 60_000
_WORK_PER_PAIR = 5e-4  # of sites, in a short cooling
_REHEAT = 0.9
_LARGE = 100  # sites, above which long routes are polished and a second core helps

# The share of the budget at which each stage must end. Tidying has the rest.
_TRY_ENDS, _PROOF_ENDS = 0.4, 0.85
_EXPLORING_ENDS = 0.3
_HEATS = ((6, 0.55), (3, 0.75), (1, 0.96))  # with how many plans each takes

# Where routes are polished
_POLISHED_HEAT = 2.6
_FOUNDING_ENDS, _RIVALRY_ENDS, _POLISHING_ENDS = 0.6, 0.8, 0.98
_FEWEST_FOUNDERS, _RIVALS = 3, 3
_HURRIED = 0.2  # work for each site. A cooling with less leaves too much undone to be worth repeating
_RIVALS_REHEAT = 0.65
_REBALANCE, _REBALANCE_WORK = 0.3, 0.03  # the warmth of a cooling after a polish, and its work for each site
_TOUCHES = (0.3, 0.45, 0.6)  # the warmths of the last coolings, in turn
_TOUCH_WORK = 0.08


def default(problem: Problem, budget: Budget) -> Result[Answer]:
    require_size("default", "sites", len(problem.sites), MOST_SITES)
    require_size("default", "vehicles", len(problem.vehicles), MOST_VEHICLES)
    network = network_of(problem)
    budget.spend(network.legs.size / _LEGS_PER_UNIT)
    run = partial(_run, network)
    plan, proven = min(on_two_cores(run, budget), key=_merit) if network.sites > _LARGE else run(budget)
    return Result("optimal" if proven else "feasible", answer_of(problem, plan.routes))


def _run(network: Network, budget: Budget) -> tuple[Plan, bool]:
    """The best plan, and whether it is proven."""
    has_long_routes = network.sites > max(_LARGE, FEWEST_SITES * network.vehicles)
    search = _PolishingSearch(network, budget) if has_long_routes else _Search(network, budget)
    if network.sites <= sets.MOST_SITES:
        search.prove()
    search.improve()
    return search.tidied(), search.proven


def _merit(outcome: tuple[Plan, bool]) -> tuple[bool, Plan]:
    return not outcome[1], outcome[0]


class _Search:
    """One cooling seldom changes which vehicle has which region. So try many short ones, and reheat the best few."""

    def __init__(self, network: Network, budget: Budget, heat: float = 1.0) -> None:
        self._network, self._budget = network, budget
        self._annealer = Annealer(network, budget, heat)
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

    def improve(self) -> None:
        while self._cool_afresh(_EXPLORING_ENDS):
            pass
        for entrants, until in _HEATS:
            self._refine(entrants, until, _REHEAT)

    def tidied(self) -> Plan:
        work = min(8 * self._short_cooling, self._network.sites) if self.proven else inf
        return self._annealer.tidy(self._plans[0].routes, work, until=1.0)

    def _refine(self, entrants: int, until: float, warmth: float) -> None:
        if self.proven:
            return
        plans, self._plans = self._plans[:entrants], self._plans[entrants:]
        for done, plan in enumerate(plans):
            share = self._budget.used + (until - self._budget.used) / (len(plans) - done)
            self._keep(plan if self.proven else self._cooled(plan.routes, inf, share, warmth))

    def _cool_afresh(self, until: float) -> bool:
        """Returns whether that was still worth doing."""
        if self.proven or (self._plans and self._budget.used >= until):
            return False
        self._keep(self._cooled(self._annealer.build().routes, self._short_cooling, until, 1.0))
        return True

    def _cooled(self, routes: Routes, work: float, until: float, warmth: float) -> Plan:
        return self._annealer.balance(routes, work, until, self._enough, warmth)

    def _keep(self, plan: Plan) -> None:
        if not any(_same(plan, kept) for kept in self._plans):
            self._plans = sorted([*self._plans, plan])[: _HEATS[0][0]]


class _PolishingSearch(_Search):
    """For long routes. 3-opt orders each route, so the annealing starts hotter, and most of it goes on new regions."""

    def __init__(self, network: Network, budget: Budget) -> None:
        super().__init__(network, budget, _POLISHED_HEAT)

    def improve(self) -> None:
        budget, sites, share = self._budget, self._network.sites, _FOUNDING_ENDS / _FEWEST_FOUNDERS
        done = budget.work_done
        self._cool_afresh(min(budget.used + share, _FOUNDING_ENDS))
        if budget.work_done - done < min(self._short_cooling, _HURRIED * sites):
            self._refine(1, _RIVALRY_ENDS, _REHEAT)
        while not self.proven and budget.used < _FOUNDING_ENDS:
            self._cool_afresh(budget.used + share)
        self._refine(_RIVALS, _RIVALRY_ENDS, _RIVALS_REHEAT)
        for warmth in cycle(_TOUCHES):
            if self.proven or budget.used >= _POLISHING_ENDS:
                return
            self._keep(self._cooled(self._plans[0].routes, _TOUCH_WORK * sites, _POLISHING_ENDS, warmth))

    def _cooled(self, routes: Routes, work: float, until: float, warmth: float) -> Plan:
        """Routes gain unevenly by a polish, so they are then balanced again."""
        routes = self._annealer.polish(super()._cooled(routes, work, until, warmth).routes, _POLISHING_ENDS)
        return super()._cooled(routes, _REBALANCE_WORK * self._network.sites, _POLISHING_ENDS, _REBALANCE)


def _same(a: Plan, b: Plan) -> bool:
    return isclose(a.longest, b.longest) and isclose(a.total, b.total)


def warm_up() -> None:
    """Solve a problem, and polish a route, which between them need every compiled function."""
    sites = [Site("east", (1.0, 0.0)), Site("north", (0.0, 1.0)), Site("west", (-1.0, 0.0))]
    default(Problem([Vehicle("a", (0.0, 0.0)), Vehicle("b", (0.0, 0.0))], sites, returns=True), Budget(Limits(work=20)))
    row = [Site(str(x), (float(x), 0.0)) for x in range(FEWEST_SITES)]
    network = network_of(Problem([Vehicle("a", (0.0, 0.0))], row, returns=True))
    Annealer(network, Budget(Limits(work=20))).polish([network.site_nodes.tolist()], until=1.0)
