"""The paper's `h1` to `h4`: share out the sites so that the largest measure is least, then order each share."""

from collections.abc import Callable
from functools import partial

import numpy as np

from roost_engines.base import Result, require_size
from roost_engines.budget import Budget
from roost_engines.visit import measures
from roost_engines.visit.linear import Model
from roost_engines.visit.measures import Measure
from roost_engines.visit.network import Flags, Network, answer_of, network_of
from roost_engines.visit.ordering import shortest_order
from roost_engines.visit.problem import Answer, Problem

MOST_VEHICLES = 50

_SHARING_ENDS = 0.8  # of the budget


def _solve(
    name: str, measures_of: Callable[[Network], list[Measure]], most_sites: int, problem: Problem, budget: Budget
) -> Result[Answer]:
    require_size(name, "sites", len(problem.sites), most_sites)
    require_size(name, "vehicles", len(problem.vehicles), MOST_VEHICLES)
    network = network_of(problem)
    shares = _share_out(network, measures_of(network), budget)
    routes = [shortest_order(network, vehicle, network.site_nodes[own], budget) for vehicle, own in enumerate(shares)]
    return Result("feasible", answer_of(problem, routes))


h1 = partial(_solve, "h1", measures.of_h1, 200)
h2 = partial(_solve, "h2", measures.of_h2, 100)
h3 = partial(_solve, "h3", measures.of_h3, 100)
h4 = partial(_solve, "h4", measures.of_h4, 40)


def _share_out(network: Network, criteria: list[Measure], budget: Budget) -> Flags:
    """Which vehicle has which site. The least largest measure is one of the values, so bisect on those."""
    shares = np.array([np.isin(network.site_nodes, share) for share in network.nearest_shares()])
    values = np.unique(np.concatenate([measure.values.ravel() for measure in criteria]))
    low = 0
    while budget.used < _SHARING_ENDS and low < (high := int(np.searchsorted(values, _largest(criteria, shares)))):
        middle = (low + high - 1) // 2
        found = _shares_within(network, criteria, values[middle], budget)
        if found is None:
            low = middle + 1
        else:
            shares = found
    return shares


def _largest(criteria: list[Measure], shares: Flags) -> float:
    return max(float(values[shares[:, groups].all(axis=2)].max(initial=0.0)) for groups, values in criteria)


def _shares_within(network: Network, criteria: list[Measure], limit: float, budget: Budget) -> Flags | None:
    """(3.13), and no vehicle has all of a group whose measure is over the limit."""
    singles, *larger = criteria
    allowed = singles.values <= limit
    model = Model(budget)
    has = model.binaries(network.vehicles, network.sites, upper=allowed)
    model.require((1, has), most=network.room)
    model.require((1, has.T), least=1, most=1)
    for groups, values in larger:
        vehicles, barred = np.nonzero((values > limit) & allowed[:, groups].all(axis=2))
        model.require((1, has[vehicles[:, None], groups[barred]]), most=groups.shape[1] - 1)
    found = model.solve().values
    return None if found is None else found[has] > 0.5
