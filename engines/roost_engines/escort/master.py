"""The linear program that picks one route for each vehicle, so that each job is served once or paid for."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from roost_engines.budget import Budget
from roost_engines.escort.tables import Floats, Ints

PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
# Such programs are mostly settled at the root, where heuristics and restarts would take most of the time.
BRIEF_SEARCH: dict[str, object] = {
    "presolve": "on",
    "simplex_strategy": DUAL_SIMPLEX,
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Route(NamedTuple):
    vehicle: int
    jobs: tuple[int, ...]


class Master:
    """Its rows are the jobs, then the vehicles. Each has a column that covers it alone, at its `forfeit`."""

    def __init__(self, jobs: int, forfeits: Floats, unit: float, budget: Budget) -> None:
        self._jobs, self._rows, self._unit, self._budget = jobs, len(forfeits), unit, budget
        self._known: set[Route] = set()
        self._vehicles = np.zeros(0, np.int64)
        self._served = np.zeros((0, jobs), np.bool_)
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs = highs
        highs.silent()
        highs.setOptionValue("presolve", "off")
        ones = np.ones(self._rows)
        highs.addRows(self._rows, ones, ones, 0, [], [], [])
        for row, forfeit in enumerate(forfeits):
            highs.addCol(forfeit / unit, 0.0, np.inf, 1, [row], [1.0])

    def __len__(self) -> int:
        return len(self._known)

    def add(self, lengths: dict[Route, float]) -> bool:
        """Returns whether any route was new."""
        fresh = [route for route in lengths if route not in self._known]
        served = np.zeros((len(fresh), self._jobs), np.bool_)
        for route, marks in zip(fresh, served, strict=True):
            rows = [*route.jobs, self._jobs + route.vehicle]
            self._highs.addCol(lengths[route] / self._unit, 0.0, np.inf, len(rows), rows, np.ones(len(rows)))
            marks[list(route.jobs)] = True
        self._known.update(fresh)
        self._vehicles = np.append(self._vehicles, np.array([route.vehicle for route in fresh], np.int64))
        self._served = np.concatenate([self._served, served])
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        return bool(fresh)

    def restrict(self, rules: Ints) -> None:
        """Shut out the routes that serve a job whose rule is negative, or miss one whose rule is positive."""
        broken = np.where(self._served, (rules < 0)[self._vehicles], (rules > 0)[self._vehicles]).any(axis=1)
        columns = np.arange(self._rows, self._rows + len(self), dtype=np.int32)
        self._highs.changeColsBounds(len(self), columns, np.zeros(len(self)), np.where(broken, 0.0, np.inf))
        self._highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        self._budget.spend(0.1 + 5e-6 * self._served.size)

    def solve(self) -> Floats | None:
        """The rows' duals, or None if HiGHS fails."""
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", 50 * self._rows + 1000)
        highs.run()
        info = highs.getInfo()
        size = self._rows * 10 + len(self)
        self._budget.spend(0.2 + size * (6e-4 + 2.5e-5 * max(0, info.simplex_iteration_count)))
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return np.array(highs.getSolution().row_dual, np.float64) * self._unit

    def solve_whole(self, below: float) -> bool:
        """Look, briefly, for whole routes that cost less than that. Returns whether a solution is at hand."""
        highs, budget, columns = self._highs, self._budget, self._rows + len(self)
        highs.changeColsIntegrality(columns, np.arange(columns, dtype=np.int32), np.ones(columns, np.uint8))
        options = {**BRIEF_SEARCH, "objective_bound": below / self._unit}
        if budget.limits.seconds:
            options["time_limit"] = max(0.0, budget.limits.seconds - budget.elapsed)
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.run()
        info = highs.getInfo()
        budget.spend(0.4 * columns + 5e-4 * columns * max(0, info.simplex_iteration_count))
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return bool(found and info.objective_function_value * self._unit < below)

    def shares(self) -> Floats:
        """How much of each job each vehicle serves in the last solution."""
        values = np.array(self._highs.getSolution().col_value)[self._rows :]
        used = np.flatnonzero(values > 1e-9)
        shares = np.zeros((self._rows - self._jobs, self._jobs))
        np.add.at(shares, self._vehicles[used], self._served[used] * values[used, None])
        return shares
