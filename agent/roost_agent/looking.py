"""Which way to face, and how far down to look, to see what an order names."""

import math

from roost_agent.drivers.base import Aim
from roost_protocol.flight.terrain import Ground
from roost_protocol.flight.vectors import Vec
from roost_protocol.links.messages import Look

NEAR = 25.0  # m; more than a guard stands aside in a hand-over, and time enough to turn on the way in

STRAIGHT_DOWN = Aim(None, -math.pi / 2)

_OVERHEAD = 1.0  # m, within which a bearing means nothing


def aim(looks: tuple[Look, ...], place: Vec, ground: Ground) -> Aim | None:
    """`place` is the setpoint, with its height above the origin: unlike a measured position, it does not wander."""
    east, north, up = place
    look = min(looks, key=lambda each: math.dist(each.spot, (east, north)))
    if math.dist(look.spot, (east, north)) > NEAR:
        return None
    to_east, to_north = look.at[0] - east, look.at[1] - north
    distance = math.hypot(to_east, to_north)
    heading = math.atan2(to_east, to_north) if distance > _OVERHEAD else None
    return Aim(heading, math.atan2(ground.height(*look.at) - up, distance))
