"""Mixed-integer models on HiGHS, built from arrays and solved within a budget."""

from math import prod
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from roost_engines.budget import Budget
from roost_engines.visit.network import Floats, Ints

# HiGHS's effort is counted in nodes, and in the times it asks whether to stop. Both are the same in every run.
_WORK_PER_CHECK = 0.5
_ENTRIES_PER_UNIT = 1_000
_CHECKS_PER_NODE = 0.3
# Sub-MIPs and strong branching would be work that nothing counts.
_PROMPT = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Outcome(NamedTuple):
    values: Floats | None
    bound: float  # no solution costs less
    finished: bool  # the values are optimal, or there are none


class Model:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("mip_rel_gap", 0.0)
        self._highs.setOptionValue("random_seed", budget.limits.seed % 2**31)
        if budget.limits.work:
            for option, value in _PROMPT.items():
                self._highs.setOptionValue(option, value)

    def binaries(self, *shape: int, cost: ArrayLike = 0.0, upper: ArrayLike = 1.0) -> Ints:
        columns = self.reals(*shape, cost=cost, upper=upper)
        self._highs.changeColsIntegrality(columns.size, columns.ravel(), np.ones(columns.size, np.uint8))
        return columns

    def reals(self, *shape: int, cost: ArrayLike = 0.0, upper: ArrayLike = 1.0) -> Ints:
        """New variables from 0 to `upper`, as an array of their columns."""
        count = prod(shape)
        columns = self._highs.getNumCol() + np.arange(count)
        self._highs.addVars(count, np.zeros(count), _spread(upper, shape))
        self._highs.changeColsCost(count, columns, _spread(cost, shape))
        return np.reshape(columns, shape)

    def require(self, *terms: tuple[ArrayLike, Ints], least: ArrayLike = -np.inf, most: ArrayLike = np.inf) -> None:
        """Bound sums of terms, each (weights, columns). The last axis is summed, and the others give a row each."""
        rows = np.broadcast_shapes(*(part.shape[:-1] for _, part in terms))
        columns = np.concatenate([np.broadcast_to(part, (*rows, part.shape[-1])) for _, part in terms], axis=-1)
        weights = np.concatenate([np.broadcast_to(by, (*rows, part.shape[-1])) for by, part in terms], axis=-1)
        count = prod(rows)
        starts = np.arange(count) * columns.shape[-1]
        bounds = _spread(least, rows), _spread(most, rows)
        self._highs.addRows(count, *bounds, columns.size, starts, columns.ravel(), weights.ravel().astype(float))

    def solve(self) -> Outcome:
        budget, highs = self._budget, self._highs
        work = _WORK_PER_CHECK + highs.getNumNz() / _ENTRIES_PER_UNIT

        nodes = 0

        def check(event: Any) -> None:
            nonlocal nodes
            budget.spend(work * (1 + _CHECKS_PER_NODE * (event.data_out.mip_node_count - nodes)))
            nodes = event.data_out.mip_node_count
            event.interrupt(budget.spent)

        if budget.limits.seconds:
            highs.setOptionValue("time_limit", max(0.0, budget.limits.seconds - budget.elapsed))
        if budget.limits.work:
            affordable = (budget.limits.work - budget.work_done) / (work * _CHECKS_PER_NODE)
            highs.setOptionValue("mip_max_nodes", int(np.clip(affordable, 1, 1e9)))
        budget.spend(2 * work)
        highs.cbMipInterrupt.subscribe(check)
        highs.run()
        highs.cbMipInterrupt.clear()
        solution = highs.getSolution()
        finished = highs.getModelStatus() in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
        found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Outcome(np.array(solution.col_value) if found else None, highs.getInfo().mip_dual_bound, finished)


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=float), shape).flatten()
