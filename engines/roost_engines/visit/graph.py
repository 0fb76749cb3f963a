"""The paper's visibility graph: straight lines between places and corners, and Dijkstra's cheapest ways over them."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roost_engines.visit.risk import Floats, Points

if TYPE_CHECKING:
    from scipy.sparse import csr_array

LineCosts = Callable[[complex, Points], Floats]
"""Of the straight lines from one point to others; infinity where there is no edge."""

_SECTORS, _IN_A_SECTOR = 24, 3
_HAIR = 1e-300  # a sparse matrix takes a cost of zero for no edge


class Ways(NamedTuple):
    """Between the first few nodes of a graph."""

    costs: Floats
    nodes: Points
    previous: NDArray[np.int32]  # for each of those few, the node before each node on the way to it

    def turns(self, start: int, end: int) -> list[complex]:
        """After the start, up to and including the end."""
        turns = []
        while end != start:
            turns.append(complex(self.nodes[end]))
            end = int(self.previous[start, end])
        return turns[::-1]


class Graph:
    """Trying every pair of nodes takes time with their square, so a `sparse` graph tries only near ones."""

    def __init__(self, nodes: Points, line_costs: LineCosts, *, sparse: bool = False) -> None:
        self._nodes, self._line_costs, self._is_sparse = nodes, line_costs, sparse
        self._to_nodes = lru_cache(maxsize=1024)(lambda place: line_costs(place, nodes))

    def among_first(self, count: int) -> Ways:
        from scipy.sparse.csgraph import dijkstra  # slow to import

        costs, previous = dijkstra(self._edges, indices=np.arange(count), return_predecessors=True)
        return Ways(np.minimum(costs[:, :count], costs[:, :count].T), self._nodes, previous)

    def between(self, places: Points) -> Floats:
        """The costs between places that are not nodes, so that one graph serves while they change."""
        costs = np.array([self._line_costs(place, places) for place in places])
        if not len(self._nodes):
            return costs
        from scipy.sparse import block_array, csr_array
        from scipy.sparse.csgraph import dijkstra

        count = len(places)
        to_nodes = np.array([self._to_nodes(complex(place)) for place in places])
        leaving = csr_array(np.where(to_nodes < np.inf, to_nodes + _HAIR, 0.0))
        graph = block_array([[csr_array((count, count)), leaving], [None, self._edges]], format="csr")
        reached = dijkstra(graph, indices=np.arange(count))[:, count:]
        for column, last_legs in enumerate(to_nodes):
            in_sight = last_legs < np.inf
            turning = (reached[:, in_sight] + last_legs[in_sight]).min(axis=1, initial=np.inf)
            costs[:, column] = np.minimum(costs[:, column], turning)
        return costs

    @cached_property
    def _edges(self) -> "csr_array":
        from scipy.sparse import csr_array

        nodes, count = self._nodes, len(self._nodes)
        rows, columns, costs = [], [], []
        for n, node in enumerate(nodes):
            others = _nearest_all_round(nodes - node) if self._is_sparse else np.arange(n, count)
            lines = self._line_costs(node, nodes[others])
            clear = lines < np.inf
            rows.append(np.full(np.count_nonzero(clear), n))
            columns.append(others[clear])
            costs.append(lines[clear] + _HAIR)
        edges = csr_array((np.concatenate(costs), (np.concatenate(rows), np.concatenate(columns))), (count, count))
        return edges.maximum(edges.T)


def _nearest_all_round(offsets: Points) -> NDArray[np.intp]:
    """The nearest few in each direction, which keeps every way within a few per cent: a Yao graph."""
    sectors = np.floor(np.angle(offsets) / math.tau * _SECTORS)
    order = np.lexsort((abs(offsets), sectors))
    ranks = np.arange(len(order)) - np.searchsorted(sectors[order], sectors[order])
    return order[ranks < _IN_A_SECTOR]
