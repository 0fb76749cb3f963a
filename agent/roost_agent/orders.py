"""Which orders an agent refuses, and why."""

from roost_protocol.flight.energy import time_left
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import across
from roost_protocol.links.messages import Order, Report


def refusal(order: Order, own: Report, navigator: Navigator) -> str | None:
    """`own` is the aircraft as it would report itself now."""
    if own.t is None or own.position is None or own.charge is None or own.state not in ("ground", "air"):
        return "it is not under the agent's control"
    if own.escape:
        return "it is on its own way home"
    if order.base != own.flying:
        return "the order revises another route than the one it flies"
    if own.t >= order.branch:
        return "the order came after its branch time"
    if order.route is None:
        return None if own.state == "ground" else "it has already launched"
    if fault := _malformed(order.route, launch=own.state == "ground"):
        return fault
    if own.state == "ground" and across(own.position, order.route.origin) > navigator.airframe.on_pad:
        return "it is not on the pad where the route starts"
    return _unsafe(order, order.route, own, own.t, navigator)


def _malformed(route: Route, *, launch: bool) -> str | None:
    if len(route.legs) < 2 or any(leg.at <= time for _, time, leg in route.spans()):
        return "the route's times do not rise"
    if route.legs[-1].use != "land":
        return "the route does not end with a landing"
    if launch and route.legs[0].use != "launch":
        return "the route does not start with a launch"
    return None


def _unsafe(order: Order, route: Route, own: Report, t: float, navigator: Navigator) -> str | None:
    left = time_left(navigator.airframe, own.charge or 0.0, own.drain, evades=order.evades)
    if navigator.cost_from(route, t - max(0.0, own.late - order.absorbs)) > left:
        return "its charge is too little for the route"
    if not navigator.admits(route, order.branch, is_aloft=own.state == "air"):
        return "the route enters a keep-out or leaves the fence"
    return None
