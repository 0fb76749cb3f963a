"""A method of one's own, for `visit` problems with coordinates.

From this folder: roost compare problems --methods default,nearest:greedy
"""

import math
from typing import Any

import roost


def greedy(problem: dict[str, Any], limits: roost.Limits) -> dict[str, Any] | None:
    """The vehicle that has flown least takes the site nearest to it."""
    if problem["kind"] != "visit" or "matrix" in problem:
        return None
    left = {site["id"]: site["at"] for site in problem["sites"]}
    at = {vehicle["id"]: vehicle["at"] for vehicle in problem["vehicles"]}
    routes: dict[str, list[str]] = {name: [] for name in at}
    flown = dict.fromkeys(at, 0.0)
    while left:
        free = [name for name in at if len(routes[name]) < problem.get("max_sites", math.inf)]
        if not free:
            return None
        name = min(free, key=flown.__getitem__)
        distance, site = min((math.dist(at[name], place), site) for site, place in left.items())
        flown[name] += distance
        at[name] = left.pop(site)
        routes[name].append(site)
    return {"routes": routes}
