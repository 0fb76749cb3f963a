"""How near a route comes to crewed aircraft, if they hold their courses."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from roost_protocol.flight.config import CLEAR_OF_TRAFFIC
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import Ground
from roost_protocol.flight.vectors import Vec, across
from roost_protocol.links.messages import Contact

Floats = NDArray[np.float64]

TOO_NEAR = 0.9  # of the room that is kept from traffic
BARELY = 0.8  # likewise; it is still more than a near miss, so no reserve is spent to better it
FORESIGHT = 120.0  # s
STANDS = 1.0  # s at the end of a landing, by when even a slow one is down

_SECONDS = np.arange(FORESIGHT + 1)


class Forecast:
    """Each second from a time on. A route's own times count from that moment, and gaps are in shares of the room."""

    def __init__(self, t: float, contacts: Sequence[Contact], ground: Ground) -> None:
        self.t, self.contacts, self._ground = t, contacts, ground
        starts, velocities = np.array([[each.expected(t), each.velocity] for each in contacts]).swapaxes(0, 1)
        self._places = starts[:, None] + velocities[:, None] * _SECONDS[:, None]
        self._doubts = np.array([[each.doubt] for each in contacts])

    def nearest(self, here: Vec) -> tuple[Contact, float]:
        """The one that passes that place most nearly, and in how many seconds."""
        contact = min(self.contacts, key=lambda each: across(each.expected(self.t + abeam(each, self.t, here)), here))
        return contact, abeam(contact, self.t, here)

    def gaps(self, route: Route) -> Floats:
        places = self._aloft(route)
        return self._from(places, slice(len(places)))

    def gaps_at(self, place: Vec) -> Floats:
        return self._from(np.array([self._ground.lifted(place)]), slice(None))

    def least_at(self, place: Vec) -> float:
        return float(self.gaps_at(place).min())

    def wait(self, route: Route, leaves: float, room: float) -> float:
        """The least delay with which a route that would begin at `leaves` keeps that room."""
        places = self._aloft(route)
        for begins in range(math.ceil(leaves), len(_SECONDS)):
            seen = places[: len(_SECONDS) - begins]
            if self._from(seen, slice(begins, begins + len(seen))).min() >= room:
                return begins - leaves
        return max(0.0, len(_SECONDS) - leaves)

    def _aloft(self, route: Route) -> Floats:
        times = _SECONDS[: max(1, math.ceil(route.ends - STANDS))]
        knots = np.array([(route.begins, *route.origin), *((leg.at, *leg.to) for leg in route.legs)])
        places = np.column_stack([np.interp(times, knots[:, 0], knots[:, axis]) for axis in (1, 2, 3)])
        if not self._ground.is_flat:
            places[:, 2] += [self._ground.height(east, north) for east, north, _ in places.tolist()]
        return places

    def _from(self, places: Floats, seconds: slice) -> Floats:
        east, north, up = np.moveaxis(self._places[:, seconds] - places, -1, 0)
        level = np.sqrt(east * east + north * north) / CLEAR_OF_TRAFFIC.horizontal
        return np.asarray(np.maximum(level, (abs(up) - self._doubts) / CLEAR_OF_TRAFFIC.vertical).min(axis=0))


def abeam(contact: Contact, t: float, here: Vec) -> float:
    """The seconds from `t` until it is nearest to that place."""
    (x, y, _), (vx, vy, _) = contact.expected(t), contact.velocity
    return max(0.0, ((here[0] - x) * vx + (here[1] - y) * vy) / max(vx * vx + vy * vy, 1e-9))


def intrusion(gaps: Floats) -> float:
    """It grows with the time spent too near, and far more with the depth. Zero for a route that keeps clear."""
    return float((np.maximum(0.0, TOO_NEAR - gaps) ** 3).sum())
