"""What lies near what."""

import numpy as np

from roost_engines.kernel import kernel
from roost_engines.visit.network import Flags, Floats, Ints, Network


def neighbours(network: Network, most: int) -> Ints:
    """For each site's node, the nearest sites in order. The first is the site itself."""
    near = np.zeros((network.vehicles + network.sites, min(most, network.sites)), np.int64)
    _rank(network.legs, network.vehicles, near)
    return near


def approaches(network: Network, starts: slice) -> Floats:
    """The shortest way to each site from any of these starts. By Dijkstra, as a detour may beat a matrix's leg."""
    sites = slice(network.vehicles, network.vehicles + network.sites)
    ways: Floats = network.legs[starts, sites].min(axis=0)
    _relax(network.legs, network.vehicles, ways, np.zeros(network.sites, np.bool_))
    return ways


def lower_bound(network: Network) -> float:
    """Someone must reach the farthest site."""
    return float(approaches(network, slice(network.vehicles)).max()) * (2 if network.returns else 1)


@kernel
def _rank(legs: Floats, first: int, near: Ints) -> None:
    stop, most = near.shape
    for site in range(first, stop):
        for seen in range(stop - first):
            # Outwards by number: sites that coincide then differ in their lists, and a sorted file is quick.
            other = site + (seen // 2 if seen % 2 == 0 else -(seen + 1) // 2)
            other += (stop - first) * (int(other < first) - int(other >= stop))
            rank = min(seen, most)
            while rank > 0 and legs[site, near[site, rank - 1]] > legs[site, other]:
                if rank < most:
                    near[site, rank] = near[site, rank - 1]
                rank -= 1
            if rank < most:
                near[site, rank] = other


@kernel
def _relax(legs: Floats, first: int, ways: Floats, settled: Flags) -> None:
    nearest = 0
    for site in range(len(ways)):
        if ways[site] < ways[nearest]:
            nearest = site
    while nearest >= 0:
        here, nearest = nearest, -1
        settled[here] = True
        for site in range(len(ways)):
            if not settled[site]:
                ways[site] = min(ways[site], ways[here] + legs[first + here, first + site])
                if nearest < 0 or ways[site] < ways[nearest]:
                    nearest = site
