"""Bounds on what a message may say. They are wider than any mission, and keep the arithmetic of both cores finite."""

import math
from itertools import pairwise

from roost_protocol.flight.config import MOST_CELLS, Airframe
from roost_protocol.flight.power import USUAL_POWER
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import LEAST_SPACING, Shoot
from roost_protocol.flight.terrain import MOST_POSTS, Terrain
from roost_protocol.flight.zones import Ring, Zones
from roost_protocol.links.messages import (
    Beacon,
    Briefing,
    Capture,
    CaptureId,
    Contact,
    Fix,
    Intent,
    Line,
    Order,
    OrderId,
    Report,
)

LARGEST = 1e9  # of a time, or of any number that has no bound of its own
FARTHEST = 1e7  # m along an axis; an aircraft on the wrong side of the Earth can still say so
FASTEST = 200.0  # m/s; a mission's greatest airspeed, in its greatest wind
MOST_ESCAPE_LEGS = 4096
MOST_MARKS = 256
MOST_FINDINGS = 64
MOST_OTHER_PADS = 3
MOST_CONTACTS = 4
MOST_RELAYED = 3
MOST_CAPTURES = 32
LONGEST_FILE_NAME = 205  # as in MAVLink
FASTEST_CONTACT = 1000.0  # m/s

_SHORTEST_LEG = 5e-7  # s; shorter than any that `Route.to` makes, and not lost when LARGEST is added
_FASTEST_LEG = 1000.0  # m/s
_LEG_SLACK = 1.0  # m
_SHORTEST_EDGE = 1e-100  # m; its square is not zero
_LEAST_HEADWAY = 1e-9
_LAST_ID = 2**53
_RAREST_REPORT = 60.0
_MOST_AHEAD = 16
_LONGEST_NAME = 32


def is_plausible(message: Report | Beacon | Intent) -> bool:
    if isinstance(message, Report):
        return _is_report(message)
    return _is_beacon(message) if isinstance(message, Beacon) else _is_intent(message)


def _is_intent(intent: Intent) -> bool:
    places = intent.ahead
    return (
        _within(LARGEST, intent.t) and 0 < len(places) <= _MOST_AHEAD and all(_within(FARTHEST, *at) for at in places)
    )


def _is_contact(contact: Contact) -> bool:
    return (
        len(contact.name) <= _LONGEST_NAME
        and _within(LARGEST, contact.t)
        and _within(FARTHEST, *contact.position, contact.doubt)
        and math.hypot(*contact.velocity) <= FASTEST_CONTACT
    )


def _is_fix(fix: Fix) -> bool:
    return _within(LARGEST, fix.t) and _within(FARTHEST, *fix.position) and math.hypot(*fix.velocity) <= FASTEST


def _is_capture(capture: Capture) -> bool:
    start, end = capture.stretch or ((), ())
    return (
        _is_capture_id(capture.id)
        and _within(LARGEST, capture.t)
        and _within(FARTHEST, *capture.position, *start, *end, capture.altitude)
        and 0 <= (capture.heading or 0) <= 360
        and all(0 <= (number or 0) <= _LAST_ID for number in (capture.site, capture.index))
        and len(capture.file) <= LONGEST_FILE_NAME
    )


def _is_capture_id(numbers: CaptureId) -> bool:
    return all(0 <= number <= _LAST_ID for number in numbers)


def _is_shoot(shoot: Shoot) -> bool:
    return (
        -LARGEST <= shoot.begins < shoot.ends <= LARGEST
        and (shoot.every is None or LEAST_SPACING <= shoot.every <= FARTHEST)
        and 0 <= (shoot.site or 0) <= _LAST_ID
    )


def _is_report(report: Report) -> bool:
    return (
        _within(LARGEST, report.clock, report.t, report.wait, report.doubt, report.late)
        and (report.position is None or _within(FARTHEST, *report.position))
        and math.hypot(*report.velocity) <= FASTEST
        and (report.last_fix is None or _is_fix(report.last_fix))
        and 0 <= (report.charge or 0) <= 1
        and 0 <= report.drain <= LARGEST
        and 0 <= report.wind <= LARGEST
        and 0 <= report.pause <= LARGEST
        and 0 < report.next_in <= _RAREST_REPORT
        and _are_ids(report.briefing, report.flying, report.answered)
        and len(report.findings) <= MOST_FINDINGS
        and (not report.contacts or (len(report.contacts) <= MOST_CONTACTS and all(map(_is_contact, report.contacts))))
        and (not report.captures or (len(report.captures) <= MOST_CAPTURES and all(map(_is_capture, report.captures))))
        and (not (report.trail or report.escape or report.order) or _are_its_ways(report))
    )


def _are_its_ways(report: Report) -> bool:
    routes = report.escape, report.order.route if report.order else None
    return (
        len(report.trail) <= MOST_MARKS
        and all(_within(LARGEST, t) and _within(FARTHEST, *position) for t, *position in report.trail)
        and all(0 < len(route.legs) <= MOST_ESCAPE_LEGS for route in routes if route)
        and (report.escape is None or _is_route(report.escape))
        and _is_order(report.order)
    )


def _is_beacon(beacon: Beacon) -> bool:
    if not _within(LARGEST, beacon.t, beacon.echo, beacon.marks_until, beacon.handed_back):
        return False
    if beacon.captures_until and not _is_capture_id(beacon.captures_until):
        return False
    if beacon.nearby and not (
        len(beacon.nearby) <= MOST_RELAYED and all(_is_intent(each.intent) for each in beacon.nearby)
    ):
        return False
    if beacon.spare_pad and not _within(FARTHEST, *beacon.spare_pad[1]):
        return False
    if beacon.briefing and not _is_briefing(beacon.briefing):
        return False
    return _is_order(beacon.order)


def _is_order(order: Order | None) -> bool:
    return order is None or (
        _are_ids(order.id, order.base)
        and _within(LARGEST, order.branch, order.absorbs)
        and _within(FARTHEST, order.escape_height, order.refuge_height or 0.0)
        and len(order.other_pads) <= MOST_OTHER_PADS
        and all(_within(FARTHEST, *pad) for pad in order.other_pads)
        and (order.line is None or _is_line(order.line))
        and all(_within(FARTHEST, *look.spot, *look.at) for look in order.looks)
        and all(map(_is_shoot, order.shoots))
        and (order.route is None or _is_route(order.route))
    )


def _is_line(line: Line) -> bool:
    return bool(line.bearings) and all(_within(LARGEST, line.height, line.rise, *each) for each in line.bearings)


def _is_briefing(briefing: Briefing) -> bool:
    (lat, lon), airframe = briefing.origin, briefing.airframe
    return (
        _are_ids(briefing.id)
        and abs(lat) <= 90
        and abs(lon) <= 180
        and 0 <= briefing.winds.gust <= briefing.winds.strongest <= airframe.speed - _LEAST_HEADWAY
        and not 0 < math.hypot(*briefing.winds.steady) < _SHORTEST_EDGE
        and airframe.speed <= FASTEST
        and 1 / LARGEST <= airframe.endurance <= LARGEST
        and 0 <= airframe.reserve <= 1
        and _is_battery(airframe)
        and all(0 <= error <= FARTHEST for error in (airframe.accuracy.horizontal, airframe.accuracy.vertical))
        and _are_zones(briefing.zones)
        and _are_zones(briefing.backstop)
        and _within(FARTHEST, briefing.floor, briefing.ceiling, briefing.return_height)
        and 0 <= (briefing.full_charge or 0) <= LARGEST
        and all(_within(FARTHEST, *site) for site in (*briefing.landing_sites, *briefing.pads))
        and all(0 < apart <= FARTHEST for apart in (briefing.separation.horizontal, briefing.separation.vertical))
        and 0 <= briefing.setup <= LARGEST
        and 0 < briefing.report_every <= _RAREST_REPORT
        and (briefing.terrain is None or _is_terrain(briefing.terrain))
    )


def _is_battery(airframe: Airframe) -> bool:
    power = airframe.power or USUAL_POWER
    return (
        (airframe.cells is None or 1 <= airframe.cells <= MOST_CELLS)
        and 0.01 <= airframe.usable <= 1
        and 0 <= (airframe.longest or 0) <= LARGEST
        and all(0 <= reading <= 1 and 0 <= charge <= 1 for reading, charge in airframe.gauge)
        and all(0 < speed <= FASTEST and 0.1 <= load <= 100 for speed, load in power.level)
        and all(a[0] < b[0] for curve in (airframe.gauge, power.level) for a, b in pairwise(curve))
        and 0 <= power.climb <= 100
        and -1 <= power.sink <= 100
    )


def _is_terrain(terrain: Terrain) -> bool:
    return (
        terrain.columns >= 2
        and terrain.rows >= 2
        and len(terrain.heights) == 2 * terrain.columns * terrain.rows <= 2 * MOST_POSTS
        and 1 <= terrain.spacing <= FARTHEST
        and terrain.roughness >= 0
        and _within(FARTHEST, *terrain.corner, terrain.elevation, terrain.roughness)
    )


def _are_zones(zones: Zones) -> bool:
    rings = zones.keep_outs if zones.fence is None else (zones.fence, *zones.keep_outs)
    if not all(
        _within(FARTHEST, slab.bottom, slab.top) and (slab.ring is None or _is_ring(slab.ring)) for slab in zones.slabs
    ):
        return False
    if len(zones.until) > len(zones.keep_outs) or not _within(LARGEST, *zones.until, *(s.until for s in zones.slabs)):
        return False
    return all(map(_is_ring, rings)) and all(
        _within(FARTHEST, *each.at) and 0 < each.radius <= FARTHEST and 0 <= each.risk <= 1 for each in zones.hazards
    )


def _is_ring(ring: Ring) -> bool:
    return len(ring) >= 3 and all(
        _within(FARTHEST, *corner) and math.dist(ring[n - 1], corner) >= _SHORTEST_EDGE for n, corner in enumerate(ring)
    )


def _is_route(route: Route) -> bool:
    return (
        _within(LARGEST, route.begins, route.ends)
        and _within(FARTHEST, *route.origin)
        and all(
            leg.at - time >= _SHORTEST_LEG
            and _within(FARTHEST, *leg.to)
            and math.dist(point, leg.to) <= _FASTEST_LEG * (leg.at - time) + _LEG_SLACK
            for point, time, leg in route.spans()
        )
    )


def _are_ids(*ids: OrderId) -> bool:
    for epoch, number in ids:  # noqa: SIM110 - this runs on every report, and a generator is slower
        if not (0 <= epoch <= _LAST_ID and 0 <= number <= _LAST_ID):
            return False
    return True


def _within(bound: float, *values: float | None) -> bool:
    for value in values:  # noqa: SIM110 - as above
        if value is not None and not -bound <= value <= bound:
            return False
    return True
