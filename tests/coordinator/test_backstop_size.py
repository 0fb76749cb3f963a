import math
import random

import shapely

from roost_coordinator.kernel.backstop import loosened
from roost_protocol.flight.zones import Zones


def jagged(count, radius, east=0):
    teeth = random.Random(1)
    corners = ((math.tau * n / count, radius + teeth.uniform(-10, 10)) for n in range(count))
    return tuple((east + reach * math.cos(angle), reach * math.sin(angle)) for angle, reach in corners)


def test_no_backstop_has_more_corners_than_px4_takes():
    circle = tuple((2000 * math.cos(math.tau * n / 64), 2000 * math.sin(math.tau * n / 64)) for n in range(64))
    assert len(loosened(Zones(fence=circle)).fence) <= 63


def test_intricate_zones_fit_an_autopilot_and_are_no_stricter():
    zones = Zones((jagged(1000, 200, 400),), jagged(5000, 900))
    backstop = loosened(zones)
    assert len(backstop.fence) + sum(map(len, backstop.keep_outs)) <= 63
    assert shapely.Polygon(backstop.fence).covers(shapely.Polygon(zones.fence))
    assert shapely.Polygon(zones.keep_outs[0]).covers(shapely.Polygon(backstop.keep_outs[0]))
