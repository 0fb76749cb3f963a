"""Finds aircraft that come too near a tanker that they are not docked with."""

from collections.abc import Collection, Iterator, Sequence

from roost_mission.nearby import Grid
from roost_protocol.flight.config import Extent
from roost_protocol.flight.vectors import flat, sub
from roost_sim.referee.separation import entry
from roost_sim.world.aircraft import Aircraft
from roost_sim.world.boom import Boom
from roost_sim.world.subjects import Subject


def tanker_conflicts(
    booms: Collection[Boom], limit: Extent, now: float, dt: float, flown: Sequence[Aircraft], stride: float
) -> Iterator[tuple[Aircraft, Subject, float]]:
    """Each pair, with the share of the step at which it was first too near. No aircraft moved over `stride`."""
    steps = [(boom, boom.tanker.true_position(now - dt), boom.tanker.true_position(now)) for boom in booms]
    reach = limit.horizontal + stride + dt * max(boom.tanker.walk.speed for boom in booms)
    grid = Grid(((flat(step[2]), step) for step in steps), reach)
    for aircraft in flown:
        for boom, before, after in grid.near(aircraft.position):
            if boom.docked is not aircraft:
                start = sub(aircraft.before, before)
                if (share := entry(start, sub(sub(aircraft.position, after), start), limit)) is not None:
                    yield aircraft, boom.tanker, share
