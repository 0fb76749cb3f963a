"""Queues for a tanker that are hard to prove.

A queue is hard when priority for each unit of service rises with the service, or is nearly the same for all. Each of
four such laws is drawn in whole numbers and in fractions, with three degrees of slack: 24 queues for each seed.
"""

from collections.abc import Callable, Iterator
from itertools import product
from random import Random
from typing import Any

LAWS: dict[str, Callable[[float, Random], float]] = {
    "square": lambda service, _: service**2,
    "root": lambda service, _: service**1.5,
    "less a margin": lambda service, _: service - 0.5,
    "nearly even": lambda service, random: service * random.uniform(0.95, 1.05),
}
SLACKS = (1, 3, 6)  # the most that a vehicle can wait beyond its turn as listed, for each vehicle in the queue


def hard_queues(size: int, seed: int) -> Iterator[tuple[str, dict[str, Any]]]:
    for law, numbers, slack in product(LAWS, ("whole", "fractions"), SLACKS):
        name = f"{law}, {numbers}, slack {slack}, seed {seed}"
        random = Random(name)
        draw, scale = (random.randint, 10) if numbers == "whole" else (random.uniform, 1)
        vehicles, now = [], 0.0
        for number in range(size):
            service = draw(scale, 9 * scale)
            wait, priority = max(1, now + draw(0, slack * size * scale)), LAWS[law](service, random)
            vehicles.append({"id": f"v{number}", "wait": wait, "service": service, "priority": priority})
            now += service
        yield name, {"kind": "refuel", "vehicles": vehicles}
