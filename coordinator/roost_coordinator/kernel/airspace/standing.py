"""Spots where aircraft will be wanted again and again. Only the next flight there is booked, so routes that are
planned long ahead keep away by courtesy, lest they block a relief that does not exist yet."""

from collections.abc import Iterable

import numpy as np

from roost_coordinator.kernel.airspace.layers import Layers
from roost_protocol.flight.boundary import nearest_on
from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import Vec


class StandingSpots:
    def __init__(self, layers: Layers) -> None:
        self._radius = layers.hand_over_width
        self._half_height = 2 * layers.spacing.vertical - 0.5
        self._spots: frozenset[Vec] = frozenset()
        self._places, self._heights = np.empty(0, complex), np.empty(0)

    def update(self, spots: Iterable[Vec]) -> None:
        if (new := frozenset(spots)) != self._spots:
            self._spots = new
            self._places = np.array([complex(east, north) for east, north, _ in new], complex)
            self._heights = np.array([height for _, _, height in new])

    def crowds(self, transit: Route, height: float) -> bool:
        """Whether it cruises past a spot, other than those where it starts or ends."""
        places = self._places[abs(self._heights - height) < self._half_height]
        if not places.size or not transit.legs:
            return False
        knots = np.array([complex(*point[:2]) for point in (transit.origin, *(leg.to for leg in transit.legs))])
        others = places[np.minimum(abs(places - knots[0]), abs(places - knots[-1])) > self._radius][:, None]
        return bool((abs(others - nearest_on(others, knots[:-1], knots[1:])) < self._radius).any())
