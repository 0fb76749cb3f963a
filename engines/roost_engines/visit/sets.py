"""An exact search over sets of sites, each held as a bit mask.

For each vehicle, Held and Karp's recurrence lists the sets that it can visit within a limit. If no choice of one
set each covers every site, no answer is within the limit. That holds with or without the triangle inequality.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from roost_engines.budget import Budget
from roost_engines.compiled import compiled
from roost_engines.visit.distances import approaches
from roost_engines.visit.network import Flags, Floats, Ints, Network, Routes

Counts = NDArray[np.uint32]

MOST_SITES = 20  # a set is the union of at most 3^20 pairs, which fits in 32 bits

_STEPS_PER_UNIT = 600_000
_SETS_PER_BATCH = 1 << 13


class UndecidedError(Exception):
    """The budget ran out, or the sets overlap and a matrix's shortcuts keep them from being pulled apart."""


def routes_within(network: Network, limit: float, budget: Budget, until: float) -> Routes | None:
    """None proves that there are none. It gives up when the share `until` of the budget is used."""
    return _SetSearch(network, limit, budget, until).run()


class _SetSearch:
    def __init__(self, network: Network, limit: float, budget: Budget, until: float) -> None:
        self._network, self._limit, self._budget, self._until = network, limit, budget, until
        self._size = 1 << network.sites
        self._paths = np.empty((self._size, network.sites))  # rows are handed out in order, so few are touched
        self._rows = np.zeros(self._size, np.int64)  # of each set; 0 if no path reaches it

    def run(self) -> Routes | None:
        families = list(self._families())
        covered = [np.arange(self._size) == 0, families[0]]
        for family in families[1:]:
            if covered[-1][-1]:
                break
            covered.append(self._unions(covered[-1], family))
        if not covered[-1][-1]:
            return None
        routes: Routes = [[] for _ in families]
        left = self._size - 1
        for vehicle in reversed(range(len(covered) - 1)):
            sets = np.flatnonzero(families[vehicle])
            sets = sets[(sets & ~left == 0) & covered[vehicle][left ^ sets]]
            if not len(sets):
                raise UndecidedError
            routes[vehicle] = self._order(vehicle, int(sets[0]))
            left ^= int(sets[0])
        return routes

    def _spend(self, steps: int) -> None:
        self._budget.spend(steps / _STEPS_PER_UNIT)
        if self._budget.used >= self._until:
            raise UndecidedError

    def _families(self) -> Iterator[Flags]:
        by_start: dict[bytes, Flags] = {}
        for vehicle in range(self._network.vehicles):
            start = self._network.legs[vehicle, self._network.site_nodes].tobytes()
            if start not in by_start:
                by_start[start] = self._family(vehicle, self._size - 1)
            yield by_start[start]

    def _family(self, vehicle: int, allowed: int) -> Flags:
        """Which subsets of `allowed` the vehicle can visit."""
        network, sites = self._network, self._network.site_nodes
        legs = network.legs[np.ix_(np.append(sites, [vehicle, network.end(vehicle)]), sites)]
        spare = self._limit - approaches(network, slice(vehicle, vehicle + 1)) * network.returns
        family = np.zeros(self._size, np.bool_)
        self._rows[:] = 0
        family[0], used = True, 1
        for site in range(network.sites):
            if allowed >> site & 1:
                self._rows[1 << site], self._paths[used] = used, np.inf
                self._paths[used, site] = legs[-2, site]
                used += 1
        for first in range(0, self._size, _SETS_PER_BATCH):
            batch = (first, min(self._size, first + _SETS_PER_BATCH))
            rules = (allowed, network.room, self._limit)
            used, steps = _extend(legs, spare, self._paths, self._rows, family, batch, rules, used)
            self._spend(steps)
        return family

    def _unions(self, one: Flags, other: Flags) -> Flags:
        """Which sets are the union of one from each family, by zeta and Möbius transforms."""
        pairs = self._transformed(one.astype(np.uint32), 1) * self._transformed(other.astype(np.uint32), 1)
        unions: Flags = self._transformed(pairs, -1) != 0
        return unions

    def _transformed(self, counts: Counts, sign: int) -> Counts:
        _sum_subsets(counts, sign)
        self._spend(self._size * self._network.sites // 4)
        return counts

    def _order(self, vehicle: int, members: int) -> list[int]:
        self._family(vehicle, members)
        legs, sites = self._network.legs, self._network.site_nodes
        path = [self._network.end(vehicle)]
        while members:
            last = int((self._paths[self._rows[members]] + legs[path[-1], sites]).argmin())
            path.append(int(sites[last]))
            members ^= 1 << last
        return path[:0:-1]


@compiled
def _extend(
    legs: Floats,
    spare: Floats,
    paths: Floats,
    rows: Ints,
    family: Flags,
    batch: tuple[int, int],
    rules: tuple[int, int, float],
    used: int,
) -> tuple[int, int]:
    """Finish the paths through each set of the batch, and carry them one site further. Returns rows used and steps.

    The last two rows of `legs` are from the start and to the end. No path to a site may be longer than its `spare`.
    """
    allowed, room, limit = rules
    sites, steps = len(spare), batch[1] - batch[0]
    onward = np.empty(sites)
    for members in range(batch[0], batch[1]):
        if not rows[members]:
            continue
        finished, size = _step_on(legs, paths, rows[members], members, onward)
        family[members] = finished <= limit
        steps += sites * (4 + size // 2)
        for site in range(sites if size < room else 0):
            if (allowed & ~members) >> site & 1 and onward[site] <= spare[site]:
                grown = members | 1 << site
                if not rows[grown]:
                    rows[grown], used = used, used + 1
                    for last in range(sites):
                        paths[rows[grown], last] = np.inf
                paths[rows[grown], site] = onward[site]
    return used, steps


@compiled
def _step_on(legs: Floats, paths: Floats, row: int, members: int, onward: Floats) -> tuple[float, int]:
    """Set the shortest way through the set to each site. Returns the shortest to the end, and the set's size."""
    finished, size = np.inf, 0
    for site in range(len(onward)):
        onward[site] = np.inf
    for last in range(len(onward)):
        size += members >> last & 1
        length = paths[row, last]
        if length < np.inf:
            finished = min(finished, length + legs[len(onward) + 1, last])
            for site in range(len(onward)):
                onward[site] = min(onward[site], length + legs[last, site])
    return finished, size


@compiled
def _sum_subsets(counts: Counts, sign: int) -> None:
    half = 1
    while half < len(counts):
        for block in range(0, len(counts), 2 * half):
            for offset in range(half):
                without = np.uint64(block + offset)  # unsigned, so that the loop can be vectorised
                counts[without + np.uint64(half)] += sign * counts[without]
        half *= 2
