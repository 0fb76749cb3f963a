"""The default method: a few drafts from lanes, then the best is annealed, in turns by waypoints and by route."""

import cmath
import math

import numpy as np

from roost_engines.base import ProblemError, Result
from roost_engines.budget import Budget
from roost_engines.search import rsa
from roost_engines.search.chance import seeded, uniform
from roost_engines.search.cover import cover_of, trim
from roost_engines.search.field import Field, Points, charge, length_of, solve_with, without_repeats
from roost_engines.search.geometry import stop_short
from roost_engines.search.lanes import Taste, cut_lanes, lay_lanes
from roost_engines.search.linking import HOME, Ways, link
from roost_engines.search.problem import Answer, Problem
from roost_engines.search.routing import route
from roost_engines.search.shaping import Mood, shape

# The shares of the budget by which each stage ends
RSA_UNTIL = 0.4
LANES_UNTIL = 0.7
DRAFTS_UNTIL = 0.25
ANNEAL_UNTIL = 0.94

# In swaths
TOLL = 0.05
HOT = 0.15
COLD = 0.005

HEAT_TOLL = 1.0
ROUTE_HEAT = 2.0
TRIALS = 30
PASSES = 30
DRAFT_PASSES = 6
ROUTE_TICKS = 20_000
DRAFT_TICKS = 60_000


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    return solve_with(_plan, problem, budget)


def _plan(field: Field, budget: Budget) -> Result[Points]:
    # No plan is shorter than going out to see the farthest cell, and back.
    farthest = complex(field.cells[np.abs(field.cells - field.base).argmax()])
    out_and_back = np.array([field.base, stop_short(field, farthest), field.base])
    if cover_of(field, out_and_back, budget).counts.all():
        return Result("optimal", out_and_back)
    return Result("feasible", _Search(field, budget).run())


class _Search:
    def __init__(self, field: Field, budget: Budget) -> None:
        self.field = field
        self.budget = budget
        self.chance = seeded(budget.limits.seed)
        self.stride = max(field.swath, field.cell)
        self.best = np.empty(0, complex)
        self.best_cost = math.inf
        self.longest = math.inf

    def run(self) -> Points:
        self._start_from_rsa()
        self._draft(Taste(1j, 2.0, 1.5))
        while self.budget.used < DRAFTS_UNTIL:
            self._draft(self._any_taste())
        self._anneal()
        while not self.budget.spent:
            self._settle(self.best, 0.0, 4)
        return self._pruned(self.best)

    def _offer(self, tour: Points) -> None:
        length = length_of(tour)
        cost = length + TOLL * self.field.swath * len(tour)
        if cost < self.best_cost and length <= self.longest:
            self.best, self.best_cost = tour, cost

    def _start_from_rsa(self) -> None:
        try:
            tour = rsa.plan(self.field, self.budget, RSA_UNTIL)
        except ProblemError:  # too many lanes, so there is no plan to beat
            return
        self.longest = length_of(tour)
        self._offer(tour)

    def _any_taste(self) -> Taste:
        grain = cmath.rect(1, math.tau * (int(8 * uniform(self.chance)) / 8 + 1e-5))
        return Taste(grain, 0.5 * 12 ** uniform(self.chance), 1 + 1.5 * uniform(self.chance))

    def _draft(self, taste: Taste) -> None:
        field, budget = self.field, self.budget
        ends = cut_lanes(field, lay_lanes(field, taste, budget, LANES_UNTIL))
        entries = np.arange(len(ends))
        order = link(field, Ways(entries // 2, ends, ends[entries ^ 1], abs(ends - ends[entries ^ 1])), budget, 0.8)
        ends = np.where((order == HOME)[:, None], field.base, ends[np.column_stack([order, order ^ 1])]).ravel()
        ticks = DRAFT_TICKS * len(order)
        tour = route(field, ends, (self.stride, self.stride / 20), ticks, self.chance, budget, 0.85)
        self._settle(tour, COLD, DRAFT_PASSES)

    def _anneal(self) -> None:
        tour, began = self.best, self.budget.used
        while (used := self.budget.used) < ANNEAL_UNTIL:
            heat = HOT * (COLD / HOT) ** ((used - began) / (ANNEAL_UNTIL - began))
            tour = self._settle(self._rerouted(tour, heat), heat, PASSES)

    def _rerouted(self, tour: Points, heat: float) -> Points:
        """Trimming every leg to the part that is needed leaves lanes, and the links between them are free."""
        field, budget = self.field, self.budget
        ends = np.empty(2 * len(tour) - 2, complex)
        legs = np.argsort(abs(np.diff(tour)), kind="stable")
        charge(budget, 50_000 + trim(field, cover_of(field, tour, budget), tour, legs, ends))
        visits = np.where(tour[1:] == field.base, field.base, np.nan)
        ends = np.append([field.base] * 2, np.column_stack([ends[::2], ends[1::2], visits, visits]))
        ends = cut_lanes(field, ends[~np.isnan(ends)])
        heats = (ROUTE_HEAT * heat * self.stride, heat * self.stride / 2)
        return route(field, ends, heats, ROUTE_TICKS * len(ends) / 2, self.chance, budget, ANNEAL_UNTIL)

    def _settle(self, tour: Points, heat: float, passes: int) -> Points:
        field, budget = self.field, self.budget
        cover = cover_of(field, tour, budget)
        if not cover.counts.all():  # rounding has lost a cell at the very edge of a lane
            return self.best
        mood = Mood(heat * field.swath, (TOLL + HEAT_TOLL * heat) * field.swath, TRIALS)
        self._offer(tour)
        for _ in range(passes):
            if budget.spent:
                break
            tour = shape(field, cover, tour, mood, self.chance, budget, 1.0)
            self._offer(tour)
        return without_repeats(tour)

    def _pruned(self, tour: Points) -> Points:
        """Without the waypoints that can simply be left out."""
        cover = cover_of(self.field, tour, self.budget)
        mood = Mood(0.0, TOLL * self.field.swath, 0)
        while len(pruned := shape(self.field, cover, tour, mood, self.chance, self.budget, math.inf)) < len(tour):
            tour = pruned
        return tour
