"""OR-Tools and PyVRP as methods for `visit`: `--method benchmarks.peers_visit:ortools`, or `:pyvrp`.

Both need whole numbers, and both begin from the same balanced routes, since neither builds min-max routes itself.
"""

import time
import warnings
from itertools import pairwise
from typing import Any

import msgspec
import numpy as np

from roost_engines.budget import Limits
from roost_engines.solving import DEFAULT_SECONDS, read
from roost_engines.visit.network import Network, Routes, answer_of, network_of

Json = dict[str, Any]

_LONGEST_LEG = 100_000
_MARGIN = 0.1  # s, to hand the answer back
_TRIALS = 10


class _Task:
    def __init__(self, problem: Json, limits: Limits) -> None:
        """A peer has no measure of work, so a unit is taken as a millisecond."""
        seconds = limits.seconds or (limits.work / 1000 if limits.work else DEFAULT_SECONDS)
        self._deadline = time.perf_counter() + max(seconds - _MARGIN, seconds * 0.8)
        self._problem = read(problem)[1]
        network = network_of(self._problem)
        self.legs = np.rint(network.legs * (_LONGEST_LEG / (network.legs.max() or 1.0))).astype(np.int64)
        self.network = network
        self.possible = network.sites <= network.vehicles * network.room

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def longest(self, routes: Routes) -> int:
        paths = ([vehicle, *route, self.network.end(vehicle)] for vehicle, route in enumerate(routes))
        return int(max(sum(self.legs[leg] for leg in pairwise(path)) for path in paths))

    def solution(self, routes: Routes) -> Json:
        return msgspec.structs.asdict(answer_of(self._problem, routes))


def _balanced_routes(network: Network) -> Routes:
    """The shortest route with room takes the site nearest its end, again and again."""
    routes: Routes = [[] for _ in range(network.vehicles)]
    lengths, left = [0.0] * network.vehicles, network.site_nodes
    while len(left):
        vehicle = min((v for v, route in enumerate(routes) if len(route) < network.room), key=lengths.__getitem__)
        legs = network.legs[[vehicle, *routes[vehicle]][-1], left]
        lengths[vehicle] += legs.min()
        routes[vehicle].append(int(left[legs.argmin()]))
        left = np.delete(left, legs.argmin())
    return routes


def ortools(problem: Json, limits: Limits) -> Json | None:
    """Guided local search, with a heavy cost on the span of a distance dimension, as its manual advises."""
    task = _Task(problem, limits)
    if not task.possible:
        return None
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    network, first = task.network, _balanced_routes(task.network)
    starts = list(range(network.vehicles))
    manager = pywrapcp.RoutingIndexManager(len(task.legs), len(starts), starts, [network.end(v) for v in starts])
    model = pywrapcp.RoutingModel(manager)
    distance = model.RegisterTransitMatrix(task.legs.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(distance)
    model.AddDimension(distance, 0, _LONGEST_LEG * len(task.legs), True, "distance")
    model.GetDimensionOrDie("distance").SetGlobalSpanCostCoefficient(100)
    if network.room < network.sites:
        model.AddConstantDimension(1, network.room + 1, True, "legs")

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    if network.sites > 150:  # full neighbourhoods are then too slow to descend in seconds
        parameters.ls_operator_neighbors_ratio = 20 / network.sites
        parameters.ls_operator_min_neighbors = 20
    parameters.time_limit.FromMilliseconds(max(10, int(1000 * task.seconds_left)))
    model.CloseModelWithParameters(parameters)
    initial = model.ReadAssignmentFromRoutes([[manager.NodeToIndex(site) for site in route] for route in first], True)
    parameters.time_limit.FromMilliseconds(max(10, int(1000 * task.seconds_left)))
    found = model.SolveFromAssignmentWithParameters(initial, parameters)
    if found is None:
        return None
    routes: Routes = [[] for _ in starts]
    for vehicle, route in enumerate(routes):
        index = model.Start(vehicle)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            route.append(manager.IndexToNode(index))
    return task.solution(routes)


def pyvrp(problem: Json, limits: Limits) -> Json | None:
    """The least total under a cap on each route, bisecting on the cap. Each trial starts from the best so far."""
    task = _Task(problem, limits)
    if not task.possible:
        return None
    network, best = task.network, _balanced_routes(task.network)
    farthest = task.legs[: network.vehicles, network.site_nodes].min(axis=0).max(initial=0)
    floor = int(farthest) * (2 if network.returns else 1)
    low = int(task.longest(best) * 0.6)  # a guess, which spares trials that are hopeless
    for trials_left in range(_TRIALS, 0, -1):
        high = task.longest(best)
        if high <= floor or task.seconds_left <= 0:
            break
        # A failed trial proves nothing, so keep an interval open.
        low = max(floor, min(low, int(high * (1 - 0.005 * trials_left))))
        cap = (low + high) // 2
        routes = _pyvrp_trial(task, cap, best, task.seconds_left / trials_left, limits.seed + trials_left)
        if task.longest(routes) > cap:
            low = cap
        best = min(best, routes, key=task.longest)
    return task.solution(best)


def _pyvrp_trial(task: _Task, cap: int, start: Routes, seconds: float, seed: int) -> Routes:
    """The routes with the shortest longest one that the search came by, whether within the cap or not."""
    deadline = time.perf_counter() + seconds
    import pyvrp as vrp

    warnings.simplefilter("ignore", vrp.exceptions.PenaltyBoundWarning)  # many caps are meant to be too tight
    network, vehicles = task.network, task.network.vehicles
    data = _pyvrp_data(task, cap)
    best, least = start, task.longest(start)

    class Watcher(vrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
        def on_iteration(self, _current: Any, candidate: Any, _best: Any, _costs: Any) -> None:
            nonlocal best, least
            longest = max(route.distance() for route in candidate.routes())
            if longest < least and candidate.is_complete() and not candidate.has_excess_load():
                best, least = [[] for _ in range(vehicles)], longest
                for route in candidate.routes():
                    best[route.vehicle_type()] = [stop.idx + vehicles for stop in route if stop.is_client()]

    used = [vrp.Route(data, [site - network.vehicles for site in route], v) for v, route in enumerate(start) if route]
    # Trials are short, so penalties must adapt sooner and further than they do by default.
    penalties = vrp.PenaltyParams(solutions_between_updates=20, penalty_decrease=0.5, max_penalty=10.0)
    parameters = vrp.SolveParams(ils=vrp.IteratedLocalSearchParams(callbacks=Watcher()), penalty=penalties)
    vrp.solve(
        data,
        lambda _cost: time.perf_counter() > deadline,
        seed % 2**32,
        collect_stats=False,
        params=parameters,
        initial_solution=vrp.Solution(data, used),
    )
    return best


def _pyvrp_data(task: _Task, cap: int) -> Any:
    import pyvrp as vrp

    network, vehicles = task.network, range(task.network.vehicles)
    load = _LONGEST_LEG  # of a site, so that one too many weighs like a long detour
    return vrp.ProblemData(
        [vrp.Location(0, 0) for _ in task.legs],
        [vrp.Client(site, delivery=[load]) for site in network.site_nodes],
        [vrp.Depot(node) for node in (*vehicles, *map(network.end, vehicles))],
        [vrp.VehicleType(1, [network.room * load], v, len(vehicles) + v, max_distance=cap) for v in vehicles],
        [task.legs],
        [np.zeros_like(task.legs)],
    )
