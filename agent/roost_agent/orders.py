"""Which orders an agent refuses, and why."""

from roost_protocol.config import ACCELERATION
from roost_protocol.energy import time_left
from roost_protocol.messages import Order, Report
from roost_protocol.navigator import Navigator
from roost_protocol.route import Route
from roost_protocol.vectors import across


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
    left = time_left(navigator.airframe, own.charge, own.drain, evades=order.evades)
    return _unsafe(order.route, order.branch, own, own.t, left, navigator)


def _malformed(route: Route, *, launch: bool) -> str | None:
    if len(route.legs) < 2 or any(leg.at <= time for _, time, leg in route.spans()):
        return "the route's times do not rise"
    if route.legs[-1].use != "land":
        return "the route does not end with a landing"
    if launch and route.legs[0].use != "launch":
        return "the route does not start with a launch"
    return None


def _unsafe(route: Route, branch: float, own: Report, t: float, left: float, navigator: Navigator) -> str | None:
    if navigator.cost_from(route, t - own.late) > left:
        return "its charge is too little for the route"
    # Nothing can change where it flies before it has had time to stop.
    stopped = branch + (navigator.airspeed / ACCELERATION if own.state == "air" else 0.0)
    if not navigator.permits(route.since(stopped)):
        return "the route enters a keep-out or leaves the fence"
    return None
