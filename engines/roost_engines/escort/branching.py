"""Branch and price, for proofs. A branch says that one vehicle must, or may not, serve one job.

Bounds come from the prices and the best routes at those prices, and so do not rest on the tolerances of HiGHS.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roost_engines.base import TOLERANCE
from roost_engines.budget import Budget
from roost_engines.escort.annealing import Annealing, typical_leg
from roost_engines.escort.labels import new_fronts, overflowed, richest_route
from roost_engines.escort.master import Master, Route
from roost_engines.escort.moves import NOBODY
from roost_engines.escort.tables import Floats, Ints, Tables

MOST_ROUTES = 50_000
MOST_NODES = 100_000
STEPS_PER_WORK = 60_000
SMOOTHING = 0.8
MUST, MAY_NOT = 1, -1


class Node(NamedTuple):
    bound: float
    choices: tuple[tuple[int, int, int], ...]  # vehicle, job and rule


class Branching:
    """It can be paused, and shares its best plan with the annealing."""

    def __init__(self, tables: Tables, penalties: Floats, ceiling: float, search: Annealing, budget: Budget) -> None:
        self._tables, self._ceiling, self._search, self._budget = tables, ceiling, search, budget
        forfeits = np.append(penalties, np.full(len(tables.crafts), np.inf))
        self._forfeits = np.minimum(forfeits, 4 * min(search.cost, ceiling) + 1)
        self._master = Master(tables.jobs, self._forfeits, typical_leg(tables) / 100, budget)
        self._fronts = new_fronts(tables.jobs + 1)
        self._open: list[Node] = []
        self._node: Node | None = Node(0.0, ())
        self._centre = np.zeros(tables.jobs)  # the prices that gave the best bound
        self._sound = True

    @property
    def finished(self) -> bool:
        return self._node is None

    @property
    def proven(self) -> bool:
        """Whether nothing beats the best plan or, if that is not valid, whether none is."""
        return self.finished and self._sound and not overflowed(self._fronts)

    @property
    def least_turn(self) -> float:
        """Less work than this, some ten rounds of pricing, achieves nothing."""
        tables = self._tables
        return 10 * len(tables.crafts) * self._work(tables.jobs**2)

    def _work(self, steps: int) -> float:
        return float(0.04 + steps * (1 + self._tables.nearest.shape[1] // 8) / STEPS_PER_WORK)

    def explore(self, progress: Callable[[], float]) -> None:
        self._add_plan(self._search.owners)
        while self._node is not None and progress() < 1:
            if len(self._master) > MOST_ROUTES or len(self._open) > MOST_NODES:
                self._give_up()
            else:
                self._visit(self._node, progress)

    def _give_up(self) -> None:
        self._node, self._sound = None, False

    def _is_hopeless(self, bound: float) -> bool:
        return bound >= min(self._search.cost, self._ceiling) * (1 - 1e-10) - TOLERANCE

    def _add_plan(self, owners: Ints) -> None:
        rules = np.where(owners == np.arange(len(self._tables.crafts))[:, None], MUST, MAY_NOT)
        self._master.add(self._price(np.zeros(self._tables.jobs), rules)[1])

    def _rules(self, node: Node) -> Ints:
        rules = np.zeros((len(self._tables.crafts), self._tables.jobs), np.int64)
        for vehicle, job, rule in node.choices:
            if rule == MUST:
                rules[:, job] = MAY_NOT
            rules[vehicle, job] = rule
        return rules

    def _visit(self, node: Node, progress: Callable[[], float]) -> None:
        rules, bound, best_here = self._rules(node), node.bound, -np.inf
        self._master.restrict(rules)
        while not self._is_hopeless(bound):
            if progress() >= 1:
                self._node = node._replace(bound=bound)
                return
            if (duals := self._master.solve()) is None:
                self._give_up()
                return
            best_here, grew = self._generate(duals, rules, best_here)
            bound = max(bound, best_here)
            if not grew and not self._is_hopeless(bound):
                self._branch(node._replace(bound=bound), rules)
                return
        self._next()

    def _generate(self, duals: Floats, rules: Ints, best: float) -> tuple[float, bool]:
        """Add routes that would lower the cost. Returns the best bound, and whether there were any.

        The duals swing widely, so prices near the best so far are tried first.
        """
        jobs = self._tables.jobs
        for smoothing in (SMOOTHING, 0.0):
            prices = np.minimum(smoothing * self._centre + (1 - smoothing) * duals[:jobs], self._forfeits[:jobs])
            bound, lengths = self._price(prices, rules)
            if bound > best:
                best, self._centre = bound, prices
            gainful = {
                route: length
                for route, length in lengths.items()
                if length < duals[list(route.jobs)].sum() + duals[jobs + route.vehicle] - 1e-9
            }
            if self._master.add(gainful):
                return best, True
        return best, False

    def _price(self, prices: Floats, rules: Ints) -> tuple[float, dict[Route, float]]:
        """The Lagrangian bound at those prices, and the length of each vehicle's best route."""
        bound, lengths = float(prices.sum()), {}
        found = np.zeros(self._tables.jobs + 1, np.int64)
        for vehicle, own_rules in enumerate(rules):
            cost, steps = richest_route(self._tables, vehicle, prices, own_rules, self._fronts, found)
            self._budget.spend(self._work(steps))
            bound += cost
            if cost < np.inf:
                jobs = found[found[0] : 0 : -1]
                lengths[Route(vehicle, tuple(jobs.tolist()))] = cost + prices[jobs].sum()
        return bound, lengths

    def _branch(self, node: Node, rules: Ints) -> None:
        """Dive where the linear program leans, and keep the other side for later."""
        shares = self._master.shares()
        undecided = (rules == 0) & (shares > TOLERANCE) & (shares < 1 - TOLERANCE)
        if not undecided.any():
            self._search.adopt(np.where(shares.max(axis=0) > 0.5, shares.argmax(axis=0), NOBODY))
            self._sound &= self._is_hopeless(node.bound)
            self._next()
            return
        vehicle, job = divmod(int(np.where(undecided, abs(shares - 0.6), np.inf).argmin()), self._tables.jobs)
        heapq.heappush(self._open, Node(node.bound, (*node.choices, (vehicle, job, MAY_NOT))))
        self._node = Node(node.bound, (*node.choices, (vehicle, job, MUST)))

    def _next(self) -> None:
        self._node = heapq.heappop(self._open) if self._open and not self._is_hopeless(self._open[0].bound) else None
