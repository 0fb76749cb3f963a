"""Simulated annealing over who serves each job.

The search may leave out any job, at a weight that rises for as long as it does so. That lets it cross between plans
of a tight fleet, and steers it back to those that serve everything.
"""

from collections.abc import Callable

import numpy as np

from roost_engines.budget import Budget
from roost_engines.escort import moves
from roost_engines.escort.labels import new_fronts
from roost_engines.escort.master import Route
from roost_engines.escort.moves import NOBODY
from roost_engines.escort.tables import Floats, Ints, Tables
from roost_engines.kernel import kernel

STEPS_PER_WORK = 14_000
BATCH = 0.25  # of work, between changes of temperature and weights
# In typical legs:
HOTTEST, COLDEST = 0.3, 0.02
LIGHTEST, HEAVIEST = 1.5, 1e4
# For each batch. Weights fade slowly while some job is left out, so that the search learns which ones are hard.
RISE, FADE, RELAX = 1.2, 0.9997, 0.95
MOST_MEMOS = 1 << 16  # more would outgrow the processor's cache
NEAR = 0.002  # of the cost; the search is never quite at rest


class Annealing:
    """`ceiling` is more than any valid plan costs. Leaving out a job that has no penalty costs that much."""

    def __init__(self, tables: Tables, penalties: Floats, ceiling: float, budget: Budget) -> None:
        self._tables, self._budget = tables, budget
        self._leg = typical_leg(tables)
        rows = len(tables.crafts) + moves.EXTRA_ROWS
        self._fleet = moves.Fleet(
            routes=np.zeros((rows, tables.jobs + 2), np.int64),
            lengths=np.zeros(rows),
            owners=np.full(tables.jobs, NOBODY),
            drafted=np.full(moves.DRAFTS, NOBODY),
            weights=np.minimum(penalties, LIGHTEST * self._leg),
            penalties=np.minimum(penalties, ceiling),
            stranded=ceiling,
            best_owners=np.full(tables.jobs, NOBODY),
            best_cost=np.full(1, np.inf),
            fronts=new_fronts(tables.jobs + 1),
            tokens=np.random.SeedSequence(0).generate_state(len(tables.places), np.uint64).astype(np.int64),
            memos=np.zeros(min(MOST_MEMOS, 1 << (tables.jobs**2 * len(tables.crafts)).bit_length()), moves.MEMO),
            random=np.random.SeedSequence(budget.limits.seed % 2**64).generate_state(1, np.uint64).astype(np.uint64),
        )
        moves.measure(tables, self._fleet)
        for job in range(tables.jobs):
            budget.spend(0.005 + moves.append_cheapest(tables, self._fleet, job) / STEPS_PER_WORK)
        moves.measure(tables, self._fleet)

    @property
    def cost(self) -> float:
        return float(self._fleet.best_cost[0])

    @property
    def owners(self) -> Ints:
        """Of each job, in the best plan so far."""
        return self._fleet.best_owners.copy()

    def is_back_at(self, cost: float) -> bool:
        """Whether that is still the best cost, and the search now stands on a plan that serves all and is as good."""
        fleet = self._fleet
        length = fleet.lengths[: len(self._tables.crafts)].sum()
        return bool(self.cost >= cost * (1 - 1e-9) and NOBODY not in fleet.owners and length <= cost * (1 + NEAR))

    def adopt(self, owners: Ints) -> None:
        self._fleet.owners[:] = owners
        moves.measure(self._tables, self._fleet)

    def routes(self) -> dict[Route, float]:
        """Those on which the search now stands, with their lengths."""
        rows, lengths = self._fleet.routes, self._fleet.lengths[: len(self._tables.crafts)].tolist()
        self._budget.spend(0.002 * len(lengths))
        return {
            Route(vehicle, tuple(rows[vehicle, 1 : 1 + rows[vehicle, 0]].tolist())): length
            for vehicle, length in enumerate(lengths)
        }

    def cool(self, progress: Callable[[], float], warmth: float = 1.0) -> None:
        """Go from hot to cold as `progress` goes from 0 to 1. `warmth` is the share of the cooling to run."""
        while (done := progress()) < 1:
            temperature = self._leg * COLDEST * (HOTTEST / COLDEST) ** (warmth * (1 - done))
            moves.wander(self._tables, self._fleet, temperature, int(BATCH * STEPS_PER_WORK))
            _reweigh(self._fleet, self._leg)
            self._budget.spend(BATCH)


@kernel
def _reweigh(fleet: moves.Fleet, leg: float) -> None:
    fade = RELAX
    for owner in fleet.owners:
        if owner == NOBODY:
            fade = FADE
    for job in range(len(fleet.owners)):
        weight = fleet.weights[job] * (RISE if fleet.owners[job] == NOBODY else fade)
        fleet.weights[job] = min(max(weight, LIGHTEST * leg), HEAVIEST * leg, fleet.penalties[job])


def phase(budget: Budget, until: float, work: float) -> Callable[[], float]:
    """The progress of a phase that ends when that share of the budget is used, or after that much work."""
    used, done = budget.used, budget.work_done
    if used >= until:
        return lambda: 1.0
    return lambda: max((budget.used - used) / (until - used), (budget.work_done - done) / work)


def typical_leg(tables: Tables) -> float:
    return float(tables.legs[:, : tables.jobs].mean()) or 1.0
