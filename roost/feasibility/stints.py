"""The work that a dry run's aircraft were given, and what they were told of the site then."""

from collections.abc import Iterator
from typing import NamedTuple

from roost_coordinator.kernel.duty import Work
from roost_coordinator.kernel.fleet.records import Flight
from roost_mission.model import Mission
from roost_protocol.flight.vectors import Vec
from roost_protocol.flight.zones import Ring, Slab
from roost_protocol.links.messages import Briefing


class Stint(NamedTuple):
    task: str
    post: int | None
    station: str  # where a pad is held for it
    points: tuple[Vec, ...]  # to the metre, so that shifts at the same work are equal
    return_height: float
    closures: tuple[Ring, ...]  # the keep-outs that events have added
    slabs: tuple[Slab, ...]
    gap: float | None = None  # m between its route and one where another could stop, if that is too little


def stint_of(flight: Flight | None, briefing: Briefing, mission: Mission, now: float) -> Iterator[Stint]:
    """What is left of its work, if any. In a briefing, the mission file's keep-outs come first."""
    if flight is None or (shift := flight.shift) is None or shift.ends <= now:
        return
    work, (task, part, _) = flight.route.until(shift.ends).since(max(now, shift.begins)), shift.duty.key
    points = [(round(east), round(north), round(up)) for east, north, up in (work.origin, *(x.to for x in work.legs))]
    yield Stint(
        task,
        int(part) if shift.duty.kind is Work.STAND and part.isdecimal() else None,
        flight.pad.station,
        tuple(point for n, point in enumerate(points) if not n or point != points[n - 1]),
        briefing.return_height,
        briefing.zones.keep_outs[len(mission.airspace.zones.keep_outs) :],
        briefing.zones.slabs,
        round(flight.exposure.gap, 1) if flight.exposure else None,
    )
