"""Simulated annealing over routes.

The longest route alone is a poor guide, since most moves leave it as it is. So the search minimises a p-norm of
the lengths, and p rises as it cools. The best answer is still judged by its longest route, then by its total.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import fsum
from random import Random
from typing import NamedTuple

import numpy as np

from roost_engines.budget import Budget
from roost_engines.kernel import kernel
from roost_engines.visit import tours
from roost_engines.visit.distances import neighbours
from roost_engines.visit.exchanges import exchange
from roost_engines.visit.network import Floats, Ints, Network, Routes
from roost_engines.visit.polishing import FEWEST_SITES, polished
from roost_engines.visit.strings import LONGEST_STRING, MOST_STRINGS, insert, rebuild
from roost_engines.visit.tours import Record, Records, reprice, survey

_ROUNDING = 1e-10  # lengths that differ by a smaller share are equal
_STEPS_PER_UNIT = 180_000
_STEPS_PER_CALL = 60_000
_WORK_PER_START, _NODES_PER_UNIT = 0.1, 1_500
_NODES_THAT_HALVE_SPEED = 2_500  # as the legs outgrow the processor's cache
_NEIGHBOURS = 48
_MOVES_PER_BATCH = 50
_HOT, _COLD = 0.5, 0.025  # in typical legs
_FIRST_POWER, _LAST_POWER = 6, 400


class Plan(NamedTuple):
    """Sorts best first."""

    longest: float
    total: float
    routes: Routes


class Annealer:
    """Each cooling ends when its `work` is done or the share `until` of the budget is used, and returns its best.

    `heat` multiplies the temperature from which it balances.
    """

    def __init__(self, network: Network, budget: Budget, heat: float = 1.0) -> None:
        self._network, self._budget, self._heat = network, budget, heat
        self._random = Random(budget.limits.seed)
        self._near = neighbours(network, _NEIGHBOURS)
        self._nodes = np.zeros(len(network.legs), tours.NODE)
        self._routes = np.zeros(network.vehicles, tours.ROUTE)
        self._routes["end"] = network.end(0) + np.arange(network.vehicles)
        self._removals = np.zeros(LONGEST_STRING * MOST_STRINGS, tours.REMOVAL)
        self._best = np.zeros(len(network.legs), np.int64)  # the node after each
        self._search: Record = np.zeros(1, tours.SEARCH)[0]
        self._search.random = self._random.getrandbits(63)
        self._search.room = network.room

    def build(self) -> Plan:
        """Insert the sites in a random order."""
        self._lay([[] for _ in self._routes])
        sites = self._network.site_nodes.tolist()
        self._random.shuffle(sites)
        self._search.power = _FIRST_POWER
        self._search.scale = self._network.legs[0].max() or 1.0
        _fill(self._search, self._network.legs, self._near, self._nodes, self._routes, np.array(sites))
        self._run(0)
        return self._plan()

    def balance(self, routes: Routes, work: float, until: float, enough: float, warmth: float = 1.0) -> Plan:
        """Shorten the longest route, and stop if it reaches `enough`. `warmth` is the share of the cooling to run."""
        hot, cold = self._begin(routes)
        hot *= self._heat
        for progress in self._stretch(work, until):
            if self._search.longest <= enough:
                break
            cooled = 1 - warmth * (1 - progress)
            self._search.temperature = hot * (cold / hot) ** cooled
            self._search.power = round(_FIRST_POWER * (_LAST_POWER / _FIRST_POWER) ** cooled)
            self._run(_STEPS_PER_CALL)
        return self._plan()

    def polish(self, routes: Routes, until: float) -> Routes:
        """Shorten each long route on its own."""
        shorter = list(routes)
        for vehicle, route in enumerate(routes):
            if len(route) >= FEWEST_SITES and self._budget.used < until:
                shorter[vehicle] = polished(self._network, self._near, self._search, vehicle, route)
                self._charge()
        return shorter

    def tidy(self, routes: Routes, work: float, until: float) -> Plan:
        """Shorten the total, without lengthening the longest route."""
        hot, cold = self._begin(routes)
        for progress in self._stretch(work, until):
            self._search.temperature = hot / 3 * (cold / hot) ** progress
            self._search.power, self._search.scale = 0, self._search.longest
            self._run(_STEPS_PER_CALL)
        return self._plan()

    def _plan(self) -> Plan:
        """Measured anew, so that no proof rests on lengths that have gathered rounding."""
        after, legs = self._best.tolist(), self._network.legs[np.arange(len(self._best)), self._best].tolist()
        routes: Routes = [[] for _ in self._routes]
        for vehicle, route in enumerate(routes):
            node, end = vehicle, self._network.end(vehicle)
            while (node := after[node]) != end:
                route.append(node)
        lengths = [fsum(legs[node] for node in (vehicle, *route)) for vehicle, route in enumerate(routes)]
        return Plan(max(lengths), fsum(lengths), routes)

    def _stretch(self, work: float, until: float) -> Iterator[float]:
        """Progress from 0 to 1, until this work is done or this share of the budget is used."""
        budget = self._budget
        done, used = budget.work_done, budget.used
        while used < until:
            progress = max((budget.work_done - done) / work, (budget.used - used) / (until - used))
            if progress >= 1:
                return
            yield progress

    def _begin(self, routes: Routes) -> tuple[float, float]:
        """Returns the temperatures. Long legs from a far base set the hot one, and the spacing of sites the cold."""
        self._lay(routes)
        self._run(0)
        legs, sites = self._network.legs, self._network.site_nodes
        typical = self._search.total / (len(sites) + len(self._routes)) or 1.0
        spacing = legs[sites, self._near[sites, min(2, len(sites) - 1)]].mean()
        return _HOT * typical, _COLD * min(typical, max(spacing, typical / 100))

    def _lay(self, routes: Routes) -> None:
        paths = ([vehicle, *route, self._network.end(vehicle)] for vehicle, route in enumerate(routes))
        a, b = np.array([leg for path in paths for leg in pairwise(path)]).T
        nodes = self._nodes
        nodes["after"][a], nodes["before"][b], nodes["leg"][a] = b, a, self._network.legs[a, b]
        nodes["route"] = tours.NOWHERE
        self._search.longest = np.inf
        self._budget.spend(_WORK_PER_START + len(nodes) / _NODES_PER_UNIT)

    def _run(self, steps: int) -> None:
        search = self._search
        _anneal(search, self._network.legs, self._near, self._nodes, self._routes, self._removals, self._best, steps)
        self._charge()

    def _charge(self) -> None:
        search = self._search
        self._budget.spend(int(search.steps) / _STEPS_PER_UNIT * (1 + len(self._nodes) / _NODES_THAT_HALVE_SPEED))
        search.steps = 0


@kernel
def _fill(search: Record, legs: Floats, near: Ints, nodes: Records, routes: Records, sites: Ints) -> None:
    _survey_all(search, nodes, routes)
    for site in sites:
        insert(search, legs, near, nodes, routes, site)
        reprice(search, routes)


@kernel
def _anneal(
    search: Record, legs: Floats, near: Ints, nodes: Records, routes: Records, removals: Records, best: Ints, steps: int
) -> None:
    _survey_all(search, nodes, routes)
    _keep_if_best(search, nodes, routes, best)
    while search.steps < steps:
        reprice(search, routes)
        exchange(search, legs, near, nodes, routes)
        _keep_if_best(search, nodes, routes, best)
        for _ in range(1 + len(near) // (2 * _MOVES_PER_BATCH)):
            reprice(search, routes)
            for _move in range(_MOVES_PER_BATCH):
                if rebuild(search, legs, near, nodes, routes, removals):
                    _keep_if_best(search, nodes, routes, best)
        _survey_all(search, nodes, routes)


@kernel
def _survey_all(search: Record, nodes: Records, routes: Records) -> None:
    for vehicle in range(len(routes)):
        survey(search, nodes, routes, vehicle)


@kernel
def _keep_if_best(search: Record, nodes: Records, routes: Records, best: Ints) -> None:
    longest = total = 0.0
    for vehicle in range(len(routes)):
        longest, total = max(longest, routes[vehicle].length), total + routes[vehicle].length
    shorter = longest < search.longest * (1 - _ROUNDING)
    if shorter or (longest <= search.longest * (1 + _ROUNDING) and total < search.total * (1 - _ROUNDING)):
        search.longest, search.total = min(longest, search.longest), total
        for node in range(len(nodes)):
            best[node] = nodes[node].after
        search.steps += len(nodes) // 4
