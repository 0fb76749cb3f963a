"""Routes as linked lists, and the price that annealing puts on them.

State is packed in a few arrays of records, because Numba counts references for every array that a call is given.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from roost_engines.kernel import kernel
from roost_engines.visit.network import Floats

Record = Any  # Numba reads a record's fields as attributes, which NumPy's types do not describe
Records = NDArray[Any]

NOWHERE = -1


def _record(integers: str, reals: str) -> np.dtype[np.void]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()]
    return np.dtype((np.record, fields))


# `leg` leads to `after`. `rank` and `reach` count the sites and the length so far, and only `survey` updates them.
NODE = _record("before after route rank", "leg reach")
# `slope` is the price of one more unit of length.
ROUTE = _record("end size ruined", "length price slope")
# A site that was taken out, and where it was.
REMOVAL = _record("site before", "key")
# `steps` counts work. While `power` is 0, the aim is the least total with no route over `scale`.
SEARCH = _record("random steps room power removed ruins", "temperature scale longest total")

_THRIFT = 0.02  # keeps routes tidy that are too short to count in the norm
_OVERRUN = 1e3


@kernel
def uniform(search: Record) -> float:
    """From 0 up to 1, by Knuth's 64-bit linear congruence."""
    search.random = np.uint64(search.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float((search.random >> 11) & (2**53 - 1)) * 2.0**-53


@kernel
def below(search: Record, count: int) -> int:
    return int(uniform(search) * count)


@kernel
def allowance(search: Record) -> float:
    """How much worse a move may be, by Metropolis's rule."""
    return float(-search.temperature * np.log(1.0 - uniform(search)))


@kernel
def raised(base: float, power: int) -> float:
    result = 1.0
    while power:
        result *= base if power & 1 else 1.0
        base *= base
        power >>= 1
    return min(result, 1e100)


@kernel
def price_and_slope(search: Record, length: float) -> tuple[float, float]:
    """Convex in the length. Summed over routes it ranks answers as their p-norm does."""
    if search.power == 0:
        return length + _OVERRUN * max(0.0, length - search.scale), 1.0
    weight = raised(max(length, 0.0) / search.scale, search.power - 1)
    return length * (weight / search.power + _THRIFT), weight + _THRIFT


@kernel
def resize(search: Record, route: Record, length: float) -> float:
    """Returns the rise in price."""
    old: float = route.price
    price, route.slope = price_and_slope(search, length)
    route.length, route.price = length, price
    return price - old


@kernel
def join(legs: Floats, nodes: Records, a: int, b: int) -> None:
    nodes[a].after, nodes[b].before, nodes[a].leg = b, a, legs[a, b]


@kernel
def take_out(legs: Floats, nodes: Records, routes: Records, site: int) -> None:
    node = nodes[site]
    before, route = nodes[node.before], routes[node.route]
    saved = before.leg + node.leg
    join(legs, nodes, node.before, node.after)
    route.length += before.leg - saved
    route.size -= 1
    node.route = NOWHERE


@kernel
def put_after(legs: Floats, nodes: Records, routes: Records, site: int, place: int) -> None:
    node, before = nodes[site], nodes[place]
    route, saved = routes[before.route], before.leg
    join(legs, nodes, site, before.after)
    join(legs, nodes, place, site)
    route.length += before.leg + node.leg - saved
    route.size += 1
    node.route = before.route


@kernel
def survey(search: Record, nodes: Records, routes: Records, vehicle: int) -> None:
    """Work out all else about a route from its links. This also clears the rounding that updates gather."""
    route, node = routes[vehicle], vehicle
    rank, reach = 0, 0.0
    while node != route.end:
        nodes[node].route, nodes[node].rank, nodes[node].reach = vehicle, rank, reach
        rank, reach, node = rank + 1, reach + nodes[node].leg, nodes[node].after
    route.size = rank - 1
    resize(search, route, reach)
    search.steps += rank


@kernel
def reprice(search: Record, routes: Records) -> None:
    """Set the scale to the power mean of the lengths, so that a unit of length costs about one."""
    if search.power:
        longest, weights = 1e-300, 1e-300
        for vehicle in range(len(routes)):
            longest = max(longest, routes[vehicle].length)
        for vehicle in range(len(routes)):
            weights += raised(routes[vehicle].length / longest, search.power)
        search.scale = max(1e-300, longest * (weights / len(routes)) ** (1.0 / search.power))
    for vehicle in range(len(routes)):
        resize(search, routes[vehicle], routes[vehicle].length)
    search.steps += 6 * len(routes)
