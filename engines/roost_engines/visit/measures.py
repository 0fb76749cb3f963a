"""What `h1` to `h4` minimise in place of the length of a route: the cost of one or two of its possible legs."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from roost_engines.visit.network import Floats, Ints, Network


class Measure(NamedTuple):
    groups: Ints  # a row of sites each, numbered from 0
    values: Floats  # for each vehicle and group; it counts if the vehicle has the whole group


def of_h1(network: Network) -> list[Measure]:
    return [Measure(_groups(network, 1), _from_starts(network))]


def of_h2(network: Network) -> list[Measure]:
    pairs = _groups(network, 2)
    return [*of_h1(network), _for_any_vehicle(network, pairs, _between(network, *pairs.T))]


def of_h3(network: Network) -> list[Measure]:
    pairs = _groups(network, 2)
    out = _from_starts(network)
    return [
        Measure(_groups(network, 1), 2 * out),
        Measure(pairs, out[:, pairs].max(axis=2) + _between(network, *pairs.T)),
    ]


def of_h4(network: Network) -> list[Measure]:
    pairs, triples = _groups(network, 2), _groups(network, 3)
    out = _from_starts(network)
    j, k = pairs.T
    with_start = _two_longest(out[:, j], out[:, k], _between(network, j, k))
    a, b, c = triples.T
    among_sites = _two_longest(_between(network, a, b), _between(network, b, c), _between(network, a, c))
    return [*of_h1(network), Measure(pairs, with_start), _for_any_vehicle(network, triples, among_sites)]


def _groups(network: Network, size: int) -> Ints:
    return np.array(list(combinations(range(network.sites), size)), dtype=np.int64).reshape(-1, size)


def _from_starts(network: Network) -> Floats:
    return network.legs[: network.vehicles, network.site_nodes]


def _between(network: Network, a: Ints, b: Ints) -> Floats:
    return network.legs[a + network.vehicles, b + network.vehicles]


def _two_longest(a: Floats, b: Floats, c: Floats) -> Floats:
    return np.maximum(np.maximum(a + b, b + c), a + c)


def _for_any_vehicle(network: Network, groups: Ints, values: Floats) -> Measure:
    return Measure(groups, np.broadcast_to(values, (network.vehicles, len(groups))))
