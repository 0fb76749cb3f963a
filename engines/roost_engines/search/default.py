"""The default method: a few drafts from lanes, then the best is annealed, in turns by waypoints and by route."""

import cmath
import math

import numpy as np

from roost_engines.base import ProblemError, Result
from roost_engines.budget import Budget
from roost_engines.search import rsa
from roost_engines.search.chance import seeded, uniform
from roost_engines.search.cover import cover_of, trim
from roost_engines.search.field import Field, Points, charge, excess_of, length_of, solve_with, without_repeats
from roost_engines.search.geometry import stop_short
from roost_engines.search.guides import guides_of
from roost_engines.search.lanes import Taste, cut_lanes, lay_lanes
from roost_engines.search.linking import HOME, Ways, link
from roost_engines.search.problem import Answer, Problem
from roost_engines.search.routing import Effort, route
from roost_engines.search.shaping import Mood, shape
from roost_engines.search.zones import zones_of

# The shares of the budget by which each stage ends. The first three bind only on large problems.
RSA_UNTIL = 0.4
LANES_UNTIL = 0.7
FIRST_TOUR_UNTIL = 0.85
DRAFTS_UNTIL = 0.2
RIVALS_UNTIL = 0.5
ANNEAL_UNTIL = 0.96

# In swaths
TOLL = 0.02  # for each waypoint
HOT = 0.3
COLD = 0.015

TOLL_PER_HEAT = 0.2  # or heat would breed waypoints
TRIALS = 25
PASSES = 4
PIECES = 16  # that a flight's worth of lane is cut into
RIVALS = 4
MOST_PRUNED = 10_000

# For routing
DRAFT_HEAT = 2.0  # in strides
HOTTEST_ROUTE = 4.0
DRAFT_TICKS = 60_000
ROUTE_TICKS = 40_000
FINE = 0.7
STRICT = 1e6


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
        self.zones = zones_of(field)
        self.best = np.empty(0, complex)
        self.best_cost = math.inf
        self.longest = math.inf  # that of `rsa`

    def run(self) -> Points:
        self._start_from_rsa()
        if self.budget.spent and len(self.best):
            return self._pruned(self.best)
        drafts = [self._draft(Taste(1j, 2.0, 1.5, math.inf), STRICT), self.best]
        while self.budget.used < DRAFTS_UNTIL:
            drafts.append(self._draft(self._any_taste(), FINE))
        self._anneal(self._winner(drafts), ANNEAL_UNTIL)
        while not self.budget.spent:
            self._settle(self.best, 0.0)
        return self._pruned(self.best)

    def _cost(self, tour: Points) -> float:
        return length_of(tour) + TOLL * self.field.swath * len(tour) + FINE * excess_of(self.field, tour)

    def _offer(self, tour: Points) -> None:
        charge(self.budget, 40_000 + 60 * len(tour))
        cost = self._cost(tour)
        if cost < self.best_cost and length_of(tour) <= self.longest and not excess_of(self.field, tour):
            self.best, self.best_cost = tour, cost

    def _winner(self, drafts: list[Points]) -> Points:
        """A draft's cost says only roughly where annealing will take it, so the best few get a short anneal each."""
        drafts = sorted(drafts, key=self._cost)
        if len(drafts) < 2 * RIVALS:
            return drafts[0]
        ends = np.linspace(DRAFTS_UNTIL, RIVALS_UNTIL, RIVALS + 1)[1:]
        return min((self._anneal(draft, until) for draft, until in zip(drafts, ends, strict=False)), key=self._cost)

    def _start_from_rsa(self) -> None:
        try:
            tour = rsa.plan(self.field, self.budget, RSA_UNTIL)
        except ProblemError:  # too many lanes, so there is no plan to beat
            return
        self.longest = length_of(tour)
        self._offer(tour)

    def _any_taste(self) -> Taste:
        grain = cmath.rect(1, math.tau * (int(8 * uniform(self.chance)) / 8 + 1e-5))
        loyalty = math.inf if uniform(self.chance) < 0.5 else 1 + 0.6 * uniform(self.chance)
        return Taste(grain, 0.5 * 12 ** uniform(self.chance), 1 + 1.5 * uniform(self.chance), loyalty)

    def _draft(self, taste: Taste, fine: float) -> Points:
        field, budget = self.field, self.budget
        guides = guides_of(field, self.zones, self.chance, budget, LANES_UNTIL)
        ends = cut_lanes(field, lay_lanes(field, guides, taste, budget, LANES_UNTIL), PIECES)
        entries = np.arange(len(ends))
        ways = Ways(entries // 2, ends, ends[entries ^ 1], abs(ends - ends[entries ^ 1]))
        order = link(field, ways, budget, FIRST_TOUR_UNTIL)
        ends = np.where((order == HOME)[:, None], field.base, ends[np.column_stack([order, order ^ 1])]).ravel()
        self._offer(without_repeats(ends))
        effort = Effort(DRAFT_HEAT * self.stride, self.stride / 10, fine, DRAFT_TICKS)
        tour = route(field, ends, effort, self.chance, budget, FIRST_TOUR_UNTIL)
        self._offer(tour)
        return self._settle(tour, COLD)

    def _anneal(self, tour: Points, until: float) -> Points:
        began, fine = self.budget.used, FINE
        while (used := self.budget.used) < until:
            heat = HOT * (COLD / HOT) ** ((used - began) / (until - began))
            tour = self._settle(self._rerouted(tour, heat, fine), heat)
            fine = min(STRICT, 1.3 * fine) if excess_of(self.field, tour) else max(FINE / 3, fine / 1.5)
        return tour

    def _rerouted(self, tour: Points, heat: float, fine: float) -> Points:
        """Trimming every leg to the part that is needed leaves lanes, and the links between them are free."""
        field, budget = self.field, self.budget
        ends = np.empty(2 * len(tour) - 2, complex)
        legs = np.argsort(abs(np.diff(tour)), kind="stable")
        charge(budget, 50_000 + trim(field, cover_of(field, tour, budget), tour, legs, ends))
        visits = np.where(tour[1:] == field.base, field.base, np.nan)
        ends = np.append([field.base] * 2, np.column_stack([ends[::2], ends[1::2], visits, visits]))
        ends = cut_lanes(field, ends[~np.isnan(ends)], PIECES * 2 * (0.1 + uniform(self.chance)))
        cold = heat * self.stride / 2
        hot = cold * (HOTTEST_ROUTE * self.stride / cold) ** uniform(self.chance)
        return route(field, ends, Effort(hot, cold, fine, ROUTE_TICKS), self.chance, budget, ANNEAL_UNTIL)

    def _settle(self, tour: Points, heat: float) -> Points:
        field, budget = self.field, self.budget
        if budget.spent:
            return tour
        cover = cover_of(field, tour, budget)
        if not cover.counts.all():  # rounding has lost a cell at the very edge of a lane
            return self.best
        mood = Mood(heat * field.swath, (TOLL + TOLL_PER_HEAT * heat) * field.swath, TRIALS)
        for _ in range(PASSES):
            if budget.spent:
                break
            tour = shape(field, cover, tour, mood, self.chance, budget, 1.0)
        self._offer(tour)
        return without_repeats(tour)

    def _pruned(self, tour: Points) -> Points:
        """Without the waypoints that can simply be left out. It runs after the limit, so only where it is quick."""
        if len(tour) > MOST_PRUNED:
            return tour
        cover = cover_of(self.field, tour, self.budget)
        mood = Mood(0.0, TOLL * self.field.swath, 0)
        while len(pruned := shape(self.field, cover, tour, mood, self.chance, self.budget, math.inf)) < len(tour):
            tour = pruned
        return tour
