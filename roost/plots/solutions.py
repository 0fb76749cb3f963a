"""Draws a solution: its routes, or its queue."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from roost.plots.canvas import ALARM, FAINT, INK, Canvas, colour

Json = Mapping[str, Any]

_RIM_POINTS = 48
_ROW = 26  # pixels
_NAMED = 40  # points; more would hide each other's names


def draw(problem: Json, solution: Json) -> str:
    title = f"{problem['kind']}, {solution['method']}: {solution['status']}"
    if "cost" not in solution:
        return Canvas(title, [], 1).svg()
    return _DRAWINGS[problem["kind"]](f"{title}, cost {solution['cost']:.6g}", problem, solution).svg()


def _visit(title: str, problem: Json, solution: Json) -> Canvas:
    if problem.get("matrix") is not None:
        return _visit_by_matrix(title, problem, solution)
    sites = {site["id"]: site["at"] for site in problem["sites"]}
    discs = [(_rim(hazard["at"], hazard["radius"]), hazard.get("risk", 1)) for hazard in problem.get("hazards") or ()]
    starts = [vehicle["at"] for vehicle in problem["vehicles"]]
    canvas = Canvas(title, [*sites.values(), *starts, *(point for rim, _ in discs for point in rim)])
    for rim, risk in discs:
        canvas.area(rim, ALARM, 0.05 + 0.2 * risk)
    for n, vehicle in enumerate(problem["vehicles"]):
        stops = solution["routes"].get(vehicle["id"], [])
        path = [vehicle["at"], *(sites[stop] for stop in stops), *([vehicle["at"]] if problem["return"] else [])]
        path = solution.get("paths", {}).get(vehicle["id"], path)
        canvas.line(path, colour(n))
        canvas.key(f"{vehicle['id']}: {sum(math.dist(a, b) for a, b in pairwise(path)):.6g}", colour(n))
        for stop in stops:
            canvas.dot(sites[stop], colour(n), 3.5 if len(sites) < 300 else 1.5)
            if len(sites) <= _NAMED:
                canvas.label(sites[stop], stop, above=7)
    for vehicle in problem["vehicles"]:
        canvas.base(vehicle["at"])
    return canvas


def _rim(centre: Sequence[float], radius: float) -> list[tuple[float, float]]:
    angles = (n * math.tau / _RIM_POINTS for n in range(_RIM_POINTS))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def _visit_by_matrix(title: str, problem: Json, solution: Json) -> Canvas:
    """With no places to draw, each route is a line as long as its cost."""
    vehicles = problem["vehicles"]
    rows = {site["id"]: row for row, site in enumerate(problem["sites"], len(vehicles))}
    canvas = Canvas(title, [(0, 0), (solution["cost"], -len(vehicles))], 1.5 * _ROW * len(vehicles))
    for n, vehicle in enumerate(vehicles):
        stops = solution["routes"].get(vehicle["id"], [])
        visited = [n, *map(rows.get, stops), *([n] if problem["return"] else [])]
        reached = list(accumulate((problem["matrix"][a][b] for a, b in pairwise(visited)), initial=0.0))
        canvas.line([(0, -n), (reached[-1], -n)], colour(n))
        canvas.base((0, -n), vehicle["id"])
        for stop, cost in zip(stops, reached[1:], strict=False):
            canvas.dot((cost, -n), colour(n))
            canvas.label((cost, -n), stop, above=7)
    return canvas


def _escort(title: str, problem: Json, solution: Json) -> Canvas:
    jobs = {job["id"]: (job["from"], job["to"]) for job in problem["jobs"]}
    stops = jobs | {station["id"]: (station["at"],) * 2 for station in problem["stations"]}
    canvas = Canvas(title, [*(end for ends in stops.values() for end in ends), *(v["at"] for v in problem["vehicles"])])
    for n, vehicle in enumerate(problem["vehicles"]):
        here = vehicle["at"]
        canvas.dot(here, colour(n), 5)
        canvas.key(vehicle["id"], colour(n))
        for stop in solution["routes"].get(vehicle["id"], []):
            canvas.line([here, stops[stop][0]], colour(n), 1.0, dashed=True)
            here = stops[stop][1]
            if jobs.pop(stop, None):
                canvas.line(stops[stop], colour(n), 4.0)
    for dropped in jobs.values():
        canvas.line(dropped, FAINT, 4.0)
    if jobs:
        canvas.key("dropped", FAINT)
    for station in problem["stations"]:
        canvas.base(station["at"], station["id"])
    return canvas


def _search(title: str, problem: Json, solution: Json) -> Canvas:
    grid, cell = problem["grid"], problem["cell"]
    far = (max(map(len, grid), default=0) * cell, len(grid) * cell)
    canvas = Canvas(title, [(0, 0), far, problem["base"], *(point for route in solution["routes"] for point in route)])
    canvas.box((0, 0), far, "#f5f7fa")
    for row, cells in enumerate(grid):
        for run in re.finditer("0+", cells):
            canvas.box((run.start() * cell, row * cell), (run.end() * cell, (row + 1) * cell), FAINT)
    canvas.key("missed", FAINT)
    for n, route in enumerate(solution["routes"]):
        canvas.line(route, colour(n), 1.5)
        canvas.key(f"flight {n + 1}: {sum(math.dist(a, b) for a, b in pairwise(route)):.6g}", colour(n))
    canvas.base(problem["base"], "base")
    return canvas


def _refuel(title: str, problem: Json, solution: Json) -> Canvas:
    vehicles = {vehicle["id"]: vehicle for vehicle in problem["vehicles"]}
    queue = [vehicles[name] for name in solution["order"]]
    times = list(accumulate((vehicle["service"] for vehicle in queue), initial=0.0))
    canvas = Canvas(title, [(-0.15 * times[-1], 0), (times[-1], -len(queue))], _ROW * max(1, len(queue)))
    for n, (vehicle, (begins, ends)) in enumerate(zip(queue, pairwise(times), strict=True)):
        canvas.label((-0.01 * times[-1], -n), f"{vehicle['id']} (priority {vehicle['priority']:g})", anchor="end")
        canvas.line([(0, -n), (begins, -n)], FAINT)
        canvas.box((begins, -n - 0.3), (ends, -n + 0.3), colour(0))
        if vehicle["wait"] <= times[-1]:
            canvas.line([(vehicle["wait"], -n - 0.45), (vehicle["wait"], -n + 0.45)], ALARM)
    for time in (0, times[-1]):
        canvas.label((time, -len(queue)), f"time {time:g}")
    for text, fill in (("waiting", FAINT), ("served", colour(0)), ("must start by", ALARM)):
        canvas.key(text, fill)
    return canvas


def _shuffle(title: str, problem: Json, solution: Json) -> Canvas:
    """The line before any move, and after each. A large problem shows only the first moves."""
    line, moves = list(problem["from"]), solution["moves"][:_NAMED]
    canvas = Canvas(title, [(-0.5, 0), (len(line) - 0.5, -len(moves))], 1.5 * _ROW * max(1, len(moves)))
    for row, move in enumerate([None, *moves]):
        if move:
            canvas.line([(line.index(move["vehicle"]), 0.75 - row), (move["to"], 0.25 - row)], colour(5))
            line.remove(move["vehicle"])
            line.insert(move["to"], move["vehicle"])
        for place, name in enumerate(line if len(line) <= _NAMED else []):
            canvas.label((place, -row), name, colour(5) if move and name == move["vehicle"] else INK)
    return canvas


def _perimeter(title: str, problem: Json, solution: Json) -> Canvas:
    angles = [post * math.tau / problem["posts"] for post in solution["order"][: 50 * _NAMED]]
    places = [(math.sin(angle), math.cos(angle)) for angle in angles]
    canvas = Canvas(title, [(-1.3, -1.1), (1.3, 1.1)])
    canvas.line([*places, places[0]], FAINT, 1.5)
    for turn, (post, (x, y)) in enumerate(zip(solution["order"], places, strict=False)):
        canvas.dot((x, y), colour(0), 5)
        if len(places) <= _NAMED:
            canvas.label((1.18 * x, 1.08 * y), f"post {post} at {turn * solution['interval']:g}")
    return canvas


_DRAWINGS: dict[str, Callable[[str, Json, Json], Canvas]] = {
    "visit": _visit,
    "escort": _escort,
    "search": _search,
    "refuel": _refuel,
    "shuffle": _shuffle,
    "perimeter": _perimeter,
}
