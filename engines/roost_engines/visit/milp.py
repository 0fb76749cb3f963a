"""The paper's exact model, (3.4) to (3.12). Each vehicle has ordered slots, and a binary puts a site in a slot."""

from math import comb

import numpy as np

from roost_engines.base import TOLERANCE, Result, require_size
from roost_engines.budget import Budget
from roost_engines.visit.linear import Model
from roost_engines.visit.network import Ints, answer_of, network_of
from roost_engines.visit.problem import Answer, Problem

MOST_SITES = 40
MOST_VEHICLES = 50
MOST_PAIRS = 30_000

_SCALE = 1_000.0  # of a known answer's cost, because HiGHS's tolerances are absolute


def milp(problem: Problem, budget: Budget) -> Result[Answer]:
    vehicles, sites, room = len(problem.vehicles), len(problem.sites), problem.room
    require_size("milp", "sites", sites, MOST_SITES)
    require_size("milp", "vehicles", vehicles, MOST_VEHICLES)
    require_size("milp", "pairs of sites in adjacent slots", vehicles * (room - 1) * comb(sites, 2), MOST_PAIRS)
    network = network_of(problem)
    unit = network.longest(network.nearest_shares()) / _SCALE or 1.0
    legs = np.minimum(network.legs[:, network.site_nodes] / unit, 2 * _SCALE)  # no optimum has a longer leg
    from_start, between = legs[:vehicles], legs[network.site_nodes]

    model = Model(budget)
    slots = _slots(model, vehicles, room, sites)
    longest = model.reals(1, cost=1.0, upper=np.inf)
    length = [(from_start, slots[:, 0]), (between[np.triu_indices(sites, 1)], _legs_flown(model, slots))]
    if problem.returns:
        length.append((from_start, _last_sites(model, slots)))
    model.require(*length, (-1, longest), most=0)

    values, bound, finished = model.solve()
    if values is None:
        return Result("unknown")
    routes = [(np.nonzero(values[own] > 0.5)[1] + vehicles).tolist() for own in slots]
    proven = finished and network.longest(routes) / unit <= bound * (1 + TOLERANCE)
    return Result("optimal" if proven else "feasible", answer_of(problem, routes))


def _slots(model: Model, vehicles: int, room: int, sites: int) -> Ints:
    """(3.4) and (3.5): one slot for each site, at most one site in a slot, and no gaps."""
    slots = model.binaries(vehicles, room, sites)
    model.require((1, slots), most=1)
    model.require((1, slots.reshape(-1, sites).T), least=1, most=1)
    model.require((1, slots[:, 1:]), (-1, slots[:, :-1]), most=0)
    return slots


def _legs_flown(model: Model, slots: Ints) -> Ints:
    """(3.6) to (3.8): for each vehicle and pair of sites, whether they are in adjacent slots."""
    vehicles, room, sites = slots.shape
    v, w = np.triu_indices(sites, 1)
    both, just_one = model.binaries(vehicles, room - 1, len(v), 1), model.reals(vehicles, room - 1, len(v), 1)
    held = np.stack([slots[:, :-1, v], slots[:, 1:, w], slots[:, :-1, w], slots[:, 1:, v]], axis=-1)
    model.require((1, held), (-2, both), (-1, just_one), least=0, most=0)
    flown = model.reals(vehicles, len(v))
    model.require((1, flown[..., None]), (-1, both[..., 0].swapaxes(1, 2)), least=0, most=0)
    return flown


def _last_sites(model: Model, slots: Ints) -> Ints:
    """(3.10) to (3.12): copy each route's last site on through its empty slots."""
    copies = model.reals(*slots.shape)
    model.require((1, copies[:, 0, :, None]), (-1, slots[:, 0, :, None]), least=0, most=0)
    copy, previous = copies[:, 1:, :, None], copies[:, :-1, :, None]
    held, filled = slots[:, 1:, :, None], slots[:, 1:, None, :]
    model.require((1, copy), (-1, previous), (1, filled), least=0)
    model.require((1, copy), (-1, previous), (-1, filled), most=0)
    model.require((1, copy), (-1, held), least=0)
    model.require((1, copy), (1 - np.eye(slots.shape[2]), filled), most=1)
    return copies[:, -1]
