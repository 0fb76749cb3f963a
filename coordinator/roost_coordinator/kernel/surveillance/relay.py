"""Tells two aircraft of each other when one has left its route and they are about to meet.

No order can steer one that is on its own way home, but its agent gives way to any neighbour that it knows of.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from roost_coordinator.kernel.fleet.aircraft import Aircraft
from roost_coordinator.kernel.site import Site
from roost_protocol.flight.route import Route
from roost_protocol.links.messages import INTENT_STEP, Intent, Relayed
from roost_protocol.links.plausibility import MOST_RELAYED

_STEPS = 6  # more than an agent looks ahead, since the word is old when it comes


class Relay:
    def __init__(self, fleet: Mapping[str, Aircraft], site: Site) -> None:
        self._fleet, self._site = fleet, site
        self._meetings: dict[Aircraft, dict[Aircraft, float]] = {}  # with whom, and when

    def review(self, now: float) -> Iterator[None]:
        meetings: dict[Aircraft, dict[Aircraft, float]] = defaultdict(dict)
        for aircraft in [each for each in self._fleet.values() if each.report.escape]:
            if way := _expected_way(now, aircraft):
                for name, t in self._site.ledger.in_the_way(aircraft.id, way):
                    if other := self._fleet.get(name):
                        meetings[aircraft][other] = meetings[other][aircraft] = min(t, meetings[other].get(aircraft, t))
            yield
        self._meetings = meetings

    def nearby(self, now: float, aircraft: Aircraft) -> tuple[Relayed, ...]:
        if not (meetings := self._meetings.get(aircraft)):
            return ()
        relayed = (self._relayed(now, other, aircraft) for other in sorted(meetings, key=meetings.__getitem__))
        return tuple(filter(None, relayed))[:MOST_RELAYED]

    def _relayed(self, now: float, aircraft: Aircraft, to: Aircraft) -> Relayed | None:
        """One that has left its route goes first, since it is short of charge or of time."""
        if (way := _expected_way(now, aircraft)) is None:
            return None
        ahead = tuple(self._site.ground.lifted(way.position(now + n * INTENT_STEP)) for n in range(_STEPS + 1))
        report = aircraft.report
        is_steered = report.state == "air" and aircraft.in_touch(now) and way.use(now) != "land"
        first, second = ((each.report.escape is None, each.id) for each in (aircraft, to))
        return Relayed(aircraft.id, Intent(now, ahead, is_steered), first < second)


def _expected_way(now: float, aircraft: Aircraft) -> Route | None:
    """For the next seconds. None if it is down, or nobody knows where it is."""
    report, flight, ends = aircraft.report, aircraft.flight, now + _STEPS * INTENT_STEP
    if report.position is None or report.state not in ("air", "pilot"):
        return None
    if report.state == "pilot" or report.pause > 0:
        return Route(report.position, now).held(ends) if aircraft.is_heard(now) else None
    route = report.escape or (flight.route if flight and flight.order.id == report.flying else None)
    way = route and route.delayed(report.late).until(ends).since(now)
    return way if way and way.legs else None
