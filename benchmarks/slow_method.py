"""A method that keeps the engine's process busy, which the default ones do for only a moment."""

import time
from typing import Any

from roost_engines import solving
from roost_engines.budget import Limits

_THINKS = 7.0  # s


def solve(problem: dict[str, Any], limits: Limits) -> dict[str, Any]:
    until = time.monotonic() + _THINKS
    while True:
        solution = solving.solve(problem, "default", Limits(1.0, None))
        if time.monotonic() > until:
            return {"routes": solution["routes"]}
