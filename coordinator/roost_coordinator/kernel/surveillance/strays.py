"""Reserves where an aircraft may be, when that is not, or may not be, on its route."""

import math
from collections.abc import Iterator, Mapping

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.fleet.records import Flight, Stray, Whereabouts
from roost_coordinator.kernel.notices import Topic
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.config import BLIND_DESCENTS, BRAKING, LONGEST_COAST, SLOW_BELOW, TOUCHDOWN
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import ZERO, Vec, across, add, raised
from roost_protocol.links.messages import Report

_LATE = 1.0  # s, beyond which the tube no longer covers it
_OVERDUE = 1.4  # s past the time for a report, after which its agent may be dead
_SPOT_SPACING = 6.0  # m
_MOST_SPOTS = 32
_HOVER = 56.0  # s, until its autopilot gives up on the agent
_RENEWAL = 2.0
_LONG_SILENCE = 20.0  # s
_COLUMN_STEP = 10  # m
_LEVEL = 0.3  # m
_BLIND_RENEWAL = 10.0
_SLOW_TOUCHDOWN = 12.0  # s more
_BLIND_STEP = 4.0  # s
_EVERY_OTHER = 2
_UNDER_READ, _OUTLASTS = 0.3, 1.2


class Strays:
    def __init__(self, whereabouts: Mapping[Aircraft, Whereabouts], site: Site) -> None:
        self._whereabouts, self._site = whereabouts, site

    def hear(self, now: float, aircraft: Aircraft) -> None:
        """On each report. Only one that is steered along its order has left what lies behind it."""
        report, ledger = aircraft.report, self._site.ledger
        if report.t is not None and _keeps_to_its_route(now, aircraft):
            ledger.note_progress(aircraft.id, report.t - report.late - _LATE)
            return
        if report.state == "ground":
            ledger.note_progress(aircraft.id, -math.inf)
        elif report.t is not None and report.position and not _is_unplanned(aircraft) and report.state == "air":
            ledger.note_progress(aircraft.id, report.t - report.late - _LATE)
        if aircraft.astray or report.state != "ground":
            self._track(now, aircraft)

    def review(self, now: float) -> Iterator[None]:
        """A slice for each that is astray, since a failed link makes strays of a whole fleet at once."""
        for aircraft in tuple(self._whereabouts):
            if (
                aircraft.report.state != "ground"
                and aircraft.received <= now
                and not _keeps_to_its_route(now, aircraft)
            ):
                self._track(now, aircraft)
                if aircraft.astray:
                    yield

    def clear(self, aircraft: Aircraft) -> None:
        for booking in aircraft.astray.bookings if aircraft.astray else ():
            self._site.ledger.release(booking)
        self._whereabouts[aircraft].astray = None

    def _track(self, now: float, aircraft: Aircraft) -> None:
        report, own, site = aircraft.report, self._whereabouts[aircraft], self._site
        if _is_spent(now, aircraft):
            site.ledger.note_progress(aircraft.id, math.inf)
        cause = _cause(now, aircraft)
        if cause == (own.astray.cause if own.astray else None):
            return
        self.clear(aircraft)
        if report.escape and not own.escaping:
            site.notices.post(Topic.TURNED_HOME, aircraft.id)
        own.escaping = report.escape is not None
        if cause and _is_blind(report):
            own.astray = _drifting(now, cause, aircraft, site)
        elif cause:
            routes = _routes(now, aircraft)
            own.astray = Stray(cause, routes, tuple(site.ledger.note(aircraft.id, route) for route in routes))


def _keeps_to_its_route(now: float, aircraft: Aircraft) -> bool:
    """As nearly all do, nearly always, and then there is nothing to reserve or to free."""
    report, flight = aircraft.report, aircraft.flight
    if aircraft.astray or flight is None or report.state != "air" or report.flying != flight.order.id:
        return False
    is_off = report.escape or report.wind or abs(report.late) >= _LATE / 2
    return not (is_off or is_unsteered(now, aircraft) or _is_spent(now, aircraft))


def _is_spent(now: float, aircraft: Aircraft) -> bool:
    """It can no longer be in the air. An agent that has lost its autopilot still reports, but knows no charge."""
    report, since = aircraft.report, aircraft.heard
    if report.state == "unknown":
        report, since = aircraft.last_fix, aircraft.last_fix.t or since
    return bool(report.charge and now > since + _longest_aloft(aircraft, report.charge) > -math.inf)


def _longest_aloft(aircraft: Aircraft, charge: float) -> float:
    """A gauge errs on the low side, above all one that goes by voltage, and so may the rated endurance."""
    return min(1.0, charge + _UNDER_READ) * aircraft.spec.airframe.endurance * _OUTLASTS


def _cause(now: float, aircraft: Aircraft) -> object:
    """It changes whenever the reservation must."""
    report, flight = aircraft.report, aircraft.flight
    if report.state == "ground" or (flight is None and report.state == "unknown") or not aircraft.last_fix.position:
        return None
    if is_unsteered(now, aircraft):
        renewal = _is_blind(report) and now // _BLIND_RENEWAL
        return "unsteered", aircraft.last_fix.clock, report.state, renewal, _may_have_turned_home(now, aircraft)
    if _is_unplanned(aircraft):
        return "unplanned", now // _RENEWAL
    late, lag = round(report.late / _LATE), aircraft.lag
    return (report.flying, report.escape, late, lag) if late or lag or report.escape else None


def _routes(now: float, aircraft: Aircraft) -> tuple[Route, ...]:
    report, fix, flight = aircraft.report, aircraft.last_fix, aircraft.flight
    spots = _stopping_places(fix, _last_place(aircraft))
    # No failsafe ends a pilot's hover, and with no link it cannot be handed back.
    is_stranded = fix.state == "pilot" and is_unsteered(now, aircraft)
    lasts = max(_HOVER, _longest_aloft(aircraft, fix.charge or 1.0)) if is_stranded else _HOVER
    hovers = tuple(Route(spot, now).held(now + lasts) for spot in spots)
    if flight is None or _is_unplanned(aircraft):
        return hovers
    way = (report.escape or flight.route).delayed(round(report.late / _LATE) * _LATE)
    ways = (way, way.delayed(aircraft.lag)) if aircraft.lag else (way,)
    descents = _descents(now, aircraft, flight, way) if _may_have_turned_home(now, aircraft) else ()
    return (*ways, *hovers, *descents) if is_unsteered(now, aircraft) else ways


def _may_have_turned_home(now: float, aircraft: Aircraft) -> bool:
    return aircraft.report.state == "air" and now - aircraft.received > _LONG_SILENCE


def _descents(now: float, aircraft: Aircraft, flight: Flight, way: Route) -> Iterator[Route]:
    """It would come down over its pad from its escape height, at a time that nobody knows."""
    pad, fix = raised(flight.pad.at, 0.0), aircraft.last_fix
    soonest = (fix.t or now) + across(fix.position or pad, pad) / aircraft.spec.airframe.speed
    for height in range(round(flight.order.escape_height), 0, -_COLUMN_STEP) if max(now, soonest) < way.ends else ():
        yield Route(raised(pad, height), max(now, soonest)).held(way.ends)


def _drifting(now: float, cause: object, aircraft: Aircraft, site: Site) -> Stray:
    """It sinks at its firmware's pace, and goes wherever the wind does."""
    fix, winds = aircraft.last_fix, aircraft.navigator.winds
    pause, sink = BLIND_DESCENTS[aircraft.spec.firmware]
    ways = []
    for spot in dict.fromkeys(_stopping_places(fix, fix.position or ZERO)[::-_EVERY_OTHER]):
        way = Route(spot, fix.t or now).held((fix.t or now) + pause)
        while (here := way.destination)[2] > 0:
            drop = _BLIND_STEP * (sink if here[2] > SLOW_BELOW else TOUCHDOWN)
            place = raised(add(here, raised(winds.steady, 0.0), _BLIND_STEP), max(0.0, here[2] - drop))
            way = way.to(place, way.ends + _BLIND_STEP, "land")
        ways.append(way.held(max(way.ends + _SLOW_TOUCHDOWN, now + _BLIND_RENEWAL + _RENEWAL), "land"))
    drift = max(winds.gust, aircraft.report.wind)
    return Stray(cause, tuple(ways), tuple(site.ledger.note(aircraft.id, way, drift) for way in ways), drift)


def _is_blind(report: Report) -> bool:
    return report.state in ("air", "pilot") and report.position is None


def is_unsteered(now: float, aircraft: Aircraft) -> bool:
    """A dead agent and a dead link look the same from here, so both its route and its hover are kept clear."""
    report = aircraft.report
    overdue = now - aircraft.received > report.next_in + _OVERDUE
    return overdue or report.state == "unknown" or report.position is None


def _is_unplanned(aircraft: Aircraft) -> bool:
    flight = aircraft.flight
    return aircraft.report.state == "pilot" or flight is None or aircraft.report.flying != flight.order.id


def _last_place(aircraft: Aircraft) -> Vec:
    """At its route's height, if it was there: the tube covers that difference, and the next layer stays open."""
    fix, flight = aircraft.last_fix, aircraft.flight
    here = fix.position or ZERO
    if flight is None or fix.t is None or fix.state == "pilot":
        return here
    height = flight.route.position(fix.t - fix.late)[2]
    return raised(here, height) if abs(height - here[2]) <= _LEVEL else here


def _stopping_places(fix: Report, here: Vec) -> list[Vec]:
    speed = math.hypot(*fix.velocity)
    seconds = (0.0 if fix.state == "pilot" else fix.next_in + LONGEST_COAST) + speed / BRAKING / 2
    count = min(_MOST_SPOTS, max(1, math.ceil(speed * seconds / _SPOT_SPACING)))
    velocity = fix.velocity if abs(fix.velocity[2]) * seconds > _LEVEL else raised(fix.velocity, 0.0)
    return [add(here, velocity, seconds * n / count) for n in range(count + 1)]
