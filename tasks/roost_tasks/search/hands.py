"""Which aircraft could search soon, and which flight should give up the end of its work to those that have none."""

import math
from collections.abc import Mapping, Sequence

from roost_coordinator.kernel.duty import Shift
from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.flights.trips import flight_left
from roost_coordinator.kernel.view import View
from roost_protocol.flight.vectors import across

_SOON = 90.0  # s within which an aircraft counts as at hand
_ALMOST_FREE = 15.0  # s before the end of a shift
_TO_LAUNCH = 35.0  # s
_TO_JOIN = 10.0  # s
_WORTH_JOINING = 50.0  # s of work


def is_at_hand(aircraft: Aircraft, full_at: float, now: float) -> bool:
    """Soon full, or soon free with charge to spare."""
    plan, shift = aircraft.plan, aircraft.shift
    is_soon_free = shift and now < shift.ends < now + _SOON
    is_homeward = aircraft.report.state == "air" and (shift is None or shift.ends <= now)
    if plan and (is_soon_free or is_homeward):
        has_charge = now + flight_left(aircraft) > plan.route.ends + _SOON
        return has_charge or (is_homeward and full_at < now + _SOON)
    return full_at < now + _SOON


def idle(able: Mapping[Aircraft, float], priority: int, view: View) -> dict[Aircraft, float]:
    """Those at hand with no other work in sight that matters as much, and when each could set off for more."""
    found = {}
    for aircraft, full_at in able.items():
        shift, claim = aircraft.shift, view.claim_on(aircraft)
        free_at = max(view.now, shift.ends if shift else view.now)
        is_wanted = claim and claim.priority >= priority and not (shift and claim.key == shift.duty.key)
        if is_wanted or free_at > view.now + _ALMOST_FREE or not view.in_touch(aircraft.id):
            continue
        if is_at_hand(aircraft, full_at, view.now):
            plan = aircraft.plan
            flies_on = plan and plan.route.use(free_at + _TO_JOIN) not in (None, "land")
            has_charge = plan and view.now + flight_left(aircraft) > plan.route.ends + _SOON
            if flies_on and has_charge:
                found[aircraft] = free_at + _TO_JOIN
            elif full_at < view.now + _SOON:
                found[aircraft] = full_at + _TO_LAUNCH
    return found


def share_out(shifts: Sequence[Shift], helpers: Mapping[Aircraft, float], view: View) -> tuple[Shift, float] | None:
    """The shift that ends last, and when it should end for it and its helpers to finish together."""
    steered = [shift for shift in shifts if view.fleet[shift.vehicle].takes_orders(view.now)]
    if not (steered and helpers):
        return None
    shift = max(steered, key=lambda each: each.ends)
    goal = shift.duty.work.position(shift.ends - shift.delay)
    arrivals = sorted(
        sets_off + across(each.report.position or goal, goal) / each.navigator.cruise
        for each, sets_off in helpers.items()
    )
    ends, earliest = shift.ends, max(view.now + _ALMOST_FREE, shift.begins + shift.duty.minimum)
    for count in range(1, math.ceil(len(arrivals) / len(steered)) + 1):
        even = max(earliest, (shift.ends + sum(arrivals[:count])) / (count + 1))
        if shift.ends - even >= count * _WORTH_JOINING:
            ends = min(ends, even)
    return (shift, ends) if ends < shift.ends else None
