"""The problem as the methods see it: vehicles are numbers, and sets of them are bits."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

from roost_engines.base import TOLERANCE
from roost_engines.refuel.model import Answer, Problem

PRECISION = 1e-10  # costs that differ by a smaller share count as equal


class Queue:
    """Vehicles are numbered by rising `rate`, so with no limits to waiting, vehicle 0 would go last."""

    def __init__(self, problem: Problem) -> None:
        vehicles = sorted(problem.vehicles, key=lambda v: (v.priority / v.service, -v.service, -v.wait))
        grace = TOLERANCE + problem.rounding
        self.size = len(vehicles)
        self.ids = [vehicle.id for vehicle in vehicles]
        self.service = [vehicle.service for vehicle in vehicles]
        self.priority = [vehicle.priority for vehicle in vehicles]
        self.rate = [vehicle.priority / vehicle.service for vehicle in vehicles]
        self.deadline = [vehicle.wait + vehicle.service + grace for vehicle in vehicles]  # for the end of its service
        self.by_deadline = sorted(range(self.size), key=self.deadline.__getitem__)
        self.weight = problem.reconfiguration if problem.previous else 0.0
        numbers = {name: number for number, name in enumerate(self.ids)}
        self.previous = [numbers[name] for name in problem.previous or self.ids]
        self.edge = self.size  # stands for both ends of the line
        self.was_ahead = [self.edge] * (self.size + 1)
        self.was_behind = [self.edge] * (self.size + 1)
        for ahead, behind in pairwise([self.edge, *self.previous, self.edge]):
            self.was_ahead[behind], self.was_behind[ahead] = ahead, behind

    def link(self, ahead: int, behind: int) -> float:
        """What it costs to make these two neighbours: the paper's (19) to (21), times K."""
        if self.was_behind[ahead] == behind:
            return 0.0
        return self.weight if ahead == self.edge or behind == self.edge else 2 * self.weight

    def ends(self, order: list[int]) -> Iterator[tuple[int, float]]:
        return zip(order, accumulate(self.service[vehicle] for vehicle in order), strict=True)

    def allows(self, order: list[int]) -> bool:
        return all(end <= self.deadline[vehicle] for vehicle, end in self.ends(order))

    def cost(self, order: list[int]) -> float:
        waiting = sum(self.priority[vehicle] * end for vehicle, end in self.ends(order))
        return waiting + sum(self.link(*pair) for pair in pairwise([self.edge, *order, self.edge]))

    def answer(self, order: list[int]) -> Answer:
        return Answer([self.ids[vehicle] for vehicle in order])


def members(vehicles: int) -> Iterator[int]:
    while vehicles:
        lowest = vehicles & -vehicles
        yield lowest.bit_length() - 1
        vehicles ^= lowest
