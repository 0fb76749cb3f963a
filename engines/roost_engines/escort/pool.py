"""Routes from many plans, and the best plan that can be made of them.

Short coolings each get a few parts of a large plan right. Set partitioning puts those parts together.
"""

import numpy as np

from roost_engines.budget import Budget
from roost_engines.escort.annealing import Annealing, phase, typical_leg
from roost_engines.escort.master import Master, Route
from roost_engines.escort.moves import NOBODY
from roost_engines.escort.tables import Floats, Tables

SHORTEST_COOLING, PAIRS_PER_WORK = 100, 25  # of a job and a vehicle
FEWEST_COOLINGS, MOST_COOLINGS = 5, 12  # in a round
LAST_ROUND_ENDS = 0.9  # of the budget, which leaves some to combine and to reheat
STAGES = 6  # of a cooling's colder half, after each of which its routes are kept
REHEAT = 0.6  # the share of a cooling that the best plan gets again
PATIENCE = 2.0  # by which coolings lengthen after a round that gains nothing
MOST_KEPT = 3_000
MOST_TRIED = 500
GAIN = 1e-7  # of the cost, which is the least that counts


class Pooling:
    """A search in another thread may share the `pool`, which gives each route's length."""

    def __init__(
        self, tables: Tables, penalties: Floats, search: Annealing, pool: dict[Route, float], budget: Budget
    ) -> None:
        self._tables, self._search, self._pool, self._budget = tables, search, pool, budget
        self._forfeits = np.append(penalties, np.full(len(tables.crafts), np.inf))
        self._cooling = max(SHORTEST_COOLING, tables.jobs * len(tables.crafts) / PAIRS_PER_WORK)

    def run(self, work: float) -> None:
        """Spend about that much work, in one cooling if it is too little for a round of short ones."""
        budget = self._budget
        stop = budget.work_done + work
        left = min(work, budget.work_done * (1 - budget.used) / max(budget.used, 1e-9))
        if left < FEWEST_COOLINGS * self._cooling or budget.used >= LAST_ROUND_ENDS:
            self._search.cool(phase(budget, 1.0, work))
            return
        while budget.work_done < stop and budget.used < LAST_ROUND_ENDS:
            for turn in range(MOST_COOLINGS):
                if budget.work_done >= stop:
                    break
                if turn % 2:  # routes that stray little from the best plan are the likeliest to fit it
                    self._search.adopt(self._search.owners)
                self._cool(LAST_ROUND_ENDS, REHEAT if turn % 2 else 1.0)
            if not self._combine():  # long routes seldom fit together
                self._cooling *= PATIENCE
            self._cool(1.0, REHEAT)
        if work == np.inf:
            self._search.adopt(self._search.owners)
            self._search.cool(phase(budget, 1.0, work), REHEAT)

    def _cool(self, until: float, warmth: float) -> None:
        progress, marks = phase(self._budget, until, self._cooling), np.linspace(1, 0.5, STAGES).tolist()

        def gathering() -> float:
            if (done := progress()) >= marks[-1]:
                marks.pop()
                self._pool |= self._search.routes()
            return done

        self._search.cool(gathering, warmth)

    def _combine(self) -> bool:
        """Leave the search on the best plan. Returns whether that is a new one."""
        search, cost = self._search, self._search.cost
        search.adopt(search.owners)
        self._pool |= search.routes()
        if promising := self._promising(self._pool | search.routes(), cost):
            master = self._master(promising | search.routes())
            if master.solve_whole(below=cost * (1 - GAIN)):
                shares = master.shares()
                search.adopt(np.where(shares.max(axis=0) > 0.5, shares.argmax(axis=0), NOBODY))
        return search.cost < cost

    def _promising(self, lengths: dict[Route, float], cost: float) -> dict[Route, float]:
        """By reduced cost, which is the least that a route adds to the bound. The worst leave the pool."""
        if (duals := self._master(lengths).solve()) is None:
            return {}
        prices, jobs = duals.tolist(), self._tables.jobs
        added = {
            route: length - sum(prices[job] for job in route.jobs) - prices[jobs + route.vehicle]
            for route, length in lengths.items()
        }
        ranked, gap = sorted(added, key=added.__getitem__), cost * (1 - GAIN) - sum(prices)
        for route in ranked[MOST_KEPT:]:
            self._pool.pop(route, None)
        return {route: lengths[route] for route in ranked[:MOST_TRIED] if added[route] < gap}

    def _master(self, lengths: dict[Route, float]) -> Master:
        forfeits = np.minimum(self._forfeits, 4 * self._search.cost + 1)
        master = Master(self._tables.jobs, forfeits, typical_leg(self._tables) / 100, self._budget)
        master.add(lengths)
        self._budget.spend(0.02 * len(lengths))
        return master
