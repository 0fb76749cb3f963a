"""The default method: drafts from lanes are annealed, in turns by waypoints and by route, and the best are bred."""

import cmath
import math

import numpy as np

from roost_engines.base import ProblemError, Result
from roost_engines.budget import Budget
from roost_engines.search import rsa
from roost_engines.search.chance import seeded, uniform
from roost_engines.search.cover import cover_of, trim
from roost_engines.search.field import Field, Indices, Points, charge, excess_of, length_of, solve_with, without_repeats
from roost_engines.search.geometry import stop_short
from roost_engines.search.guides import guides_of
from roost_engines.search.lanes import Taste, cut_lanes, lay_lanes
from roost_engines.search.linking import HOME, Ways, link
from roost_engines.search.problem import Answer, Problem
from roost_engines.search.routing import Effort, route
from roost_engines.search.shaping import Mood, shape
from roost_engines.search.zones import zones_of
from roost_engines.second_core import on_two_cores

# The shares of the budget by which each stage ends. The first three bind only on large problems.
RSA_UNTIL = 0.4
LANES_UNTIL = 0.7
FIRST_TOUR_UNTIL = 0.85
DRAFTS_UNTIL = 0.15
FOUNDERS_UNTIL = 0.3
CHILDREN_UNTIL = 0.8
ANNEAL_UNTIL = 0.97

# In swaths
TOLL = 0.02  # for each waypoint
HOT = 0.3
WARM = 0.15
COLD = 0.03

TOLL_PER_HEAT = 0.2  # or heat would breed waypoints
TRIALS = 25
MENDS = 3
PIECES = 16  # that a flight's worth of lane is cut into
FOUNDER_ROUNDS, CHILD_ROUNDS, QUENCHES = 40, 20, 3
MOST_DRAFTS = 8  # for the first founder, which under a short limit is the only one
RIVALS = 6
GRAFTED = 0.6  # the share of children that have two parents
LARGE = 2_000  # missed cells, above which a second core helps
MOST_PRUNED = 10_000

# For routing
DRAFT_HEAT = 2.0  # in strides
HOTTEST_ROUTE = 4.0
DRAFT_TICKS = 60_000
GRAFT_TICKS = 150_000
ROUTE_TICKS = 25_000
FINE = 0.7
RIVALS_FINE = 2.2  # or a plan that can never be made to fit would win
STRICT = 1e6


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    return solve_with(_plan, problem, budget)


def _plan(field: Field, budget: Budget) -> Result[Points]:
    # No plan is shorter than going out to see the farthest cell, and back.
    farthest = complex(field.cells[np.abs(field.cells - field.base).argmax()])
    out_and_back = np.array([field.base, stop_short(field, farthest), field.base])
    if cover_of(field, out_and_back, budget).counts.all():
        return Result("optimal", out_and_back)
    if len(field.cells) <= LARGE:
        return Result("feasible", _Search(field, budget).run())
    return Result("feasible", min(on_two_cores(lambda own: _Search(field, own).run(), budget), key=length_of))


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
        self._anneal(self._bred(self._founders()), WARM, math.inf)
        heat = COLD
        while not self.budget.spent:
            self._settle(self.best, heat := 0.7 * heat)
        return self._pruned(self.best)

    def _cost(self, tour: Points, fine: float = FINE) -> float:
        return length_of(tour) + TOLL * self.field.swath * len(tour) + fine * excess_of(self.field, tour)

    def _rank(self, tour: Points) -> float:
        return self._cost(tour, RIVALS_FINE)

    def _below(self, count: int) -> int:
        """Not the compiled `below`, which the warm-up does not load."""
        return int(uniform(self.chance) * count)

    def _offer(self, tour: Points) -> None:
        charge(self.budget, 40_000 + 60 * len(tour))
        cost = self._cost(tour)
        if cost < self.best_cost and length_of(tour) <= self.longest and not excess_of(self.field, tour):
            self.best, self.best_cost = tour, cost

    def _founders(self) -> list[Points]:
        """Best first. A draft's cost says little of where annealing will take it, so each gets a short anneal."""
        drafts = [self._draft(Taste(1j, 2.0, 1.5, math.inf), STRICT), self.best]
        while self.budget.used < DRAFTS_UNTIL and len(drafts) < MOST_DRAFTS:
            drafts.append(self._draft(self._any_taste(), FINE))
        founders = [self._anneal(min(drafts, key=self._rank), HOT, FOUNDER_ROUNDS)]
        while self.budget.used < FOUNDERS_UNTIL:
            draft = min((self._draft(self._any_taste(), FINE) for _ in range(2)), key=self._rank)
            founders.append(self._anneal(draft, HOT, FOUNDER_ROUNDS))
        return sorted(founders, key=self._rank)[:RIVALS]

    def _bred(self, rivals: list[Points]) -> Points:
        """A child replaces its host if it is better. Ever fewer rivals are hosts, until only the best is."""
        while (used := self.budget.used) < CHILDREN_UNTIL and len(rivals) > 1:
            left = (CHILDREN_UNTIL - used) / (CHILDREN_UNTIL - FOUNDERS_UNTIL)
            host = child = rivals.pop(self._below(1 + int(left * (len(rivals) - 1))))
            if uniform(self.chance) < GRAFTED:
                child = self._grafted(host, rivals[self._below(len(rivals))])
            rivals.append(min(host, self._anneal(child, WARM, CHILD_ROUNDS), key=self._rank))
            rivals.sort(key=self._rank)
        return rivals[0]

    def _grafted(self, host: Points, donor: Points) -> Points:
        """A stretch of the donor's tour, with as much of the host's as is still needed."""
        size = int(len(donor) * (0.1 + 0.4 * uniform(self.chance))) + 1
        first = self._below(len(donor) + size) - size
        tour = np.concatenate([host, donor[max(first, 0) : first + size + 1], host[:1]])
        lengths = abs(np.diff(tour))
        legs = np.lexsort((lengths, np.arange(len(lengths)) >= len(host)))
        effort = Effort(DRAFT_HEAT * self.stride, self.stride / 10, FINE, GRAFT_TICKS)
        return route(self.field, self._lanes(tour, legs), effort, self.chance, self.budget, ANNEAL_UNTIL)

    def _start_from_rsa(self) -> None:
        try:
            tour = rsa.plan(self.field, self.budget, RSA_UNTIL)
        except ProblemError:  # too many lanes, so there is no plan to beat
            return
        self.longest = length_of(tour)
        self._offer(tour)

    def _any_taste(self) -> Taste:
        grain = cmath.rect(1, math.tau * (int(8 * uniform(self.chance)) / 8 + 1e-5))
        loyalty = math.inf if uniform(self.chance) < 0.8 else 1 + 0.6 * uniform(self.chance)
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

    def _anneal(self, tour: Points, hot: float, rounds: float) -> Points:
        """It cools over that many rounds, or faster if the budget would run out."""
        began, fine, done = self.budget.used, FINE, 0
        while (used := self.budget.used) < ANNEAL_UNTIL and done < rounds:
            heat = hot * (COLD / hot) ** max(done / rounds, (used - began) / (ANNEAL_UNTIL - began))
            tour, done = self._settle(self._rerouted(tour, heat, fine), heat), done + 1
            fine = min(STRICT, 1.3 * fine) if excess_of(self.field, tour) else max(FINE / 3, fine / 1.5)
        for _ in range(QUENCHES):
            tour = self._settle(tour, COLD / 3)
        return tour

    def _rerouted(self, tour: Points, heat: float, fine: float) -> Points:
        ends = self._lanes(tour, np.argsort(abs(np.diff(tour)), kind="stable"))
        cold = heat * self.stride / 2
        hot = cold * (HOTTEST_ROUTE * self.stride / cold) ** uniform(self.chance)
        return route(self.field, ends, Effort(hot, cold, fine, ROUTE_TICKS), self.chance, self.budget, ANNEAL_UNTIL)

    def _lanes(self, tour: Points, legs: Indices) -> Points:
        """Trimming the legs, in that order, to the parts that are needed leaves lanes. The links between are free."""
        field, budget = self.field, self.budget
        ends = np.empty(2 * len(tour) - 2, complex)
        charge(budget, 50_000 + trim(field, cover_of(field, tour, budget), tour, legs, ends))
        visits = np.where(tour[1:] == field.base, field.base, np.nan)
        ends = np.append([field.base] * 2, np.column_stack([ends[::2], ends[1::2], visits, visits]))
        return cut_lanes(field, ends[~np.isnan(ends)], PIECES * 2 * (0.1 + uniform(self.chance)))

    def _settle(self, tour: Points, heat: float) -> Points:
        field, budget = self.field, self.budget
        if budget.spent:
            return tour
        cover = cover_of(field, tour, budget)
        if not cover.counts.all():  # rounding has lost a cell at the very edge of a lane
            return self.best
        mood = Mood(heat * field.swath, (TOLL + TOLL_PER_HEAT * heat) * field.swath, TRIALS, MENDS)
        tour = shape(field, cover, tour, mood, self.chance, budget, 1.0)
        self._offer(tour)
        return without_repeats(tour)

    def _pruned(self, tour: Points) -> Points:
        """Without the waypoints that can simply be left out. It runs after the limit, so only where it is quick."""
        if len(tour) > MOST_PRUNED:
            return tour
        cover = cover_of(self.field, tour, self.budget)
        mood = Mood(0.0, TOLL * self.field.swath, 0, 0)
        while len(pruned := shape(self.field, cover, tour, mood, self.chance, self.budget, math.inf)) < len(tour):
            tour = pruned
        return tour
