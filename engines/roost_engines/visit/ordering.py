"""The shortest order for one vehicle's sites, on HiGHS, with subtours cut off as they appear."""

import numpy as np

from roost_engines.budget import Budget
from roost_engines.visit.linear import Model
from roost_engines.visit.network import Flags, Floats, Ints, Network

_SCALE = 10_000.0  # of the longest leg, because HiGHS's tolerances are absolute


def shortest_order(network: Network, vehicle: int, sites: Ints, budget: Budget) -> list[int]:
    """If the budget runs out first, always the nearest site next."""
    nodes = np.array([vehicle, *sites, network.end(vehicle)])
    legs = network.legs[np.ix_(nodes, nodes)]
    order = _proven_order(legs, budget) if len(sites) > 1 else None
    return [int(nodes[stop]) for stop in order or _nearest_first(legs)]


def _proven_order(legs: Floats, budget: Budget) -> list[int] | None:
    """A path from the first node to the last, without those two."""
    size = len(legs)
    a, b = np.triu_indices(size, 1)
    model = Model(budget)
    flown = model.binaries(len(a), cost=legs[a, b] / (legs.max() or 1.0) * _SCALE)
    degrees = [1, *[2] * (size - 2), 1]
    model.require(
        (1, np.array([flown[(a == node) | (b == node)] for node in range(size)])), least=degrees, most=degrees
    )
    while not budget.spent and (values := model.solve().values) is not None:
        joined = np.zeros((size, size), np.bool_)
        joined[a, b] = joined[b, a] = values[flown] > 0.5
        chains = _chains(joined)
        if len(chains) == 1:
            return chains[0][1:-1]
        for loop in chains[1:]:
            model.require((1, flown[np.isin(a, loop) & np.isin(b, loop)]), most=len(loop) - 1)
        model.require((1, flown[np.isin(a, chains[0]) != np.isin(b, chains[0])]), least=2)
    return None


def _chains(joined: Flags) -> list[list[int]]:
    """The path from the first node, then each loop."""
    unseen = np.ones(len(joined), np.bool_)
    chains = []
    while unseen.any():
        chain, onward = [], unseen
        while onward.any():
            chain.append(int(onward.argmax()))
            unseen[chain[-1]] = False
            onward = unseen & joined[chain[-1]]
        chains.append(chain)
    return chains


def _nearest_first(legs: Floats) -> list[int]:
    path, left = [0], list(range(1, len(legs) - 1))
    while left:
        path.append(left.pop(legs[path[-1], left].argmin()))
    return path[1:]
