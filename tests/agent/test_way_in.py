import math

import pytest
import shapely

from roost_agent.way_in import WayIn

CROSS = (0.0, 0.0), (20.0, 0.0), (0.0, 20.0), (-20.0, 0.0), (0.0, -20.0)
AROUND = [(300 * math.cos(n / 4), 300 * math.sin(n / 4)) for n in range(25)]


def room(pad, goal):
    best, *_ = WayIn(pad, CROSS, 18.0)(pad, goal)
    return shapely.LineString([pad, *best, goal]).distance(shapely.MultiPoint(list(set(CROSS) - {pad})))


@pytest.mark.parametrize("pad", CROSS)
def test_every_way_home_keeps_the_separation_from_the_other_pads(pad):
    assert min(room(pad, goal) for goal in AROUND) >= (14 if pad == (0, 0) else 18)


def test_a_clear_way_is_straight():
    assert WayIn(CROSS[1], CROSS, 18.0)(CROSS[1], (300, 0)) == ((),)
