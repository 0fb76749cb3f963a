"""When the sky will be clear, after the operator has asked for that."""

from collections.abc import Iterable

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_protocol.flight.route import Route


def clear_at(now: float, fleet: Iterable[Aircraft], height: float | None) -> float:
    """By the routes as they stand: when the last is down, or for good under that height."""
    times = [now]
    for aircraft in fleet:
        report, plan = aircraft.report, aircraft.plan
        if plan and plan.order.route:
            route = (report.escape or plan.route).delayed(report.late)
            times.append(
                route.ends if height is None else _under_from(route, height - aircraft.spec.airframe.tube.vertical)
            )
    return max(times)


def _under_from(route: Route, height: float) -> float:
    t = 0.0
    for (_, _, up), begins, leg in route.spans():
        if up > height + 1e-6:
            t = leg.at if leg.to[2] >= height else begins + (leg.at - begins) * (up - height) / (up - leg.to[2])
    return t
