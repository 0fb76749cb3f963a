"""The paper's dynamic programme. It fills the queue from the back, a layer of states at a time."""

import numpy as np
from numpy.typing import NDArray

from roost_engines.base import Result, require_size
from roost_engines.budget import Budget
from roost_engines.refuel.model import Answer, Problem
from roost_engines.refuel.queue import Queue, members

MOST_VEHICLES = 22

Sets = NDArray[np.int64]


def solve(problem: Problem, budget: Budget) -> Result[Answer]:
    require_size("dp", "vehicles", len(problem.vehicles), MOST_VEHICLES)
    queue = Queue(problem)
    if not queue.allows(queue.by_deadline):
        return Result("infeasible")
    table = _Table(queue)
    layer: Sets = np.zeros(1, np.int64)
    for _ in range(queue.size):
        allowed = table.allowed(layer)
        reached = np.zeros(len(table.best), bool)
        for vehicle in range(queue.size):
            if budget.spent:
                return Result("unknown")
            budget.spend(0.03 + len(layer) / 25_000 + len(reached) / 50e6)
            reached[table.extend(layer, allowed, vehicle)] = True
        layer = np.flatnonzero(reached)
    return Result("optimal", queue.answer(table.order()))


class _Table:
    """For each set placed at the back, the least cost of placing it. With K, that for each front vehicle too."""

    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        served = np.zeros(1)
        for service in queue.service:
            served = np.concatenate([served, served + service])
        self.time_left = served[::-1]
        self.best = np.full(len(served), np.inf)
        self.best[0] = 0.0
        self.best_front = np.zeros(len(served), np.int8)
        # Zeros cost nothing until they are written, and no state that was reached costs 0.
        self.with_front = np.zeros((queue.size if queue.weight else 0, len(served)))

    def allowed(self, layer: Sets) -> Sets:
        """Who passes the paper's test (9) for the last free place."""
        time_left = self.time_left[layer]
        allowed = np.zeros_like(layer)
        for vehicle, deadline in enumerate(self.queue.deadline):
            allowed[time_left <= deadline] |= 1 << vehicle
        return allowed & ~layer

    def extend(self, layer: Sets, allowed: Sets, vehicle: int) -> Sets:
        """Put the vehicle ahead of each set that may take it, and give the sets that result."""
        queue, bit = self.queue, 1 << vehicle
        placed = layer[allowed & (bit | self._better_last(vehicle)) == bit]
        cost = self._linked(placed, vehicle) + queue.priority[vehicle] * self.time_left[placed]
        grown: Sets = placed | bit
        if queue.weight:
            self.with_front[vehicle, grown] = cost
        better = cost < self.best[grown]
        self.best[grown[better]] = cost[better]
        self.best_front[grown[better]] = vehicle
        return grown

    def order(self) -> list[int]:
        queue = self.queue
        placed, order, ahead = len(self.best) - 1, [], queue.edge
        while placed:
            if queue.weight:
                costs = self.with_front[:, placed]
                _, ahead = min((costs[v] + queue.link(ahead, v), v) for v in members(placed) if costs[v])
            else:
                ahead = int(self.best_front[placed])
            order.append(ahead)
            placed ^= 1 << ahead
        return order

    def _better_last(self, vehicle: int) -> int:
        """Propositions 2.3 and 2.4 as one: those with no shorter service and no higher priority. K voids them."""
        queue = self.queue
        if queue.weight:
            return 0
        service, priority = queue.service[vehicle], queue.priority[vehicle]
        return sum(1 << v for v in range(vehicle) if queue.service[v] >= service and queue.priority[v] <= priority)

    def _linked(self, placed: Sets, vehicle: int) -> NDArray[np.float64]:
        """The least over all fronts, with the link to each. Only one link is free, so two terms suffice."""
        queue = self.queue
        cost: NDArray[np.float64] = self.best[placed]
        cost += np.where(placed, 2 * queue.weight, queue.link(vehicle, queue.edge))
        if queue.weight and queue.was_behind[vehicle] != queue.edge:
            kept = self.with_front[queue.was_behind[vehicle], placed]
            np.minimum(cost, kept, out=cost, where=kept > 0)
        return cost
