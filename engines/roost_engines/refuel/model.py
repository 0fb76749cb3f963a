"""The problem, its answer, and the rules."""

import sys
from typing import Annotated

from msgspec import Meta, Struct

from roost_engines.base import LARGEST, TOLERANCE, Id, InvalidAnswerError, NonNegative, Positive, require_distinct
from roost_engines.shuffle import distance

Measurable = Annotated[float, Meta(ge=1 / LARGEST, le=LARGEST)]  # so that no rate overflows, and no cost vanishes


class Vehicle(Struct, frozen=True, forbid_unknown_fields=True):
    id: Id
    wait: Positive
    service: Measurable
    priority: Measurable


class Problem(Struct, frozen=True, forbid_unknown_fields=True):
    vehicles: list[Vehicle]
    previous: list[Id] | None = None
    reconfiguration: NonNegative = 0.0

    def __post_init__(self) -> None:
        ids = [vehicle.id for vehicle in self.vehicles]
        require_distinct("vehicles", ids)
        if self.previous is not None and sorted(self.previous) != sorted(ids):
            raise ValueError("`previous` must list every vehicle once")

    @property
    def rounding(self) -> float:
        """How far a time can drift when the services are summed in another order."""
        return len(self.vehicles) * sum(vehicle.service for vehicle in self.vehicles) * sys.float_info.epsilon


class Answer(Struct, frozen=True):
    order: list[str]


def score(problem: Problem, answer: Answer) -> dict[str, float]:
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    if sorted(answer.order) != sorted(vehicles):
        raise InvalidAnswerError("`order` must list every vehicle once")
    grace = TOLERANCE + 4 * problem.rounding
    now = cost = 0.0
    for name in answer.order:
        vehicle = vehicles[name]
        if now > vehicle.wait + grace:
            raise InvalidAnswerError(f"{name!r} is served from {now:g}, but can wait only until {vehicle.wait:g}")
        now += vehicle.service
        cost += vehicle.priority * now
    if problem.previous is not None:
        cost += problem.reconfiguration * distance(problem.previous, answer.order)
    return {"cost": cost}
