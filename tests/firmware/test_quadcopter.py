"""The airframe that real firmware flies, against figures worked out by hand."""

from math import cos, hypot, radians, sin

import pytest

from roost_sim.sitl.quadcopter import Quadcopter


def flown(seconds, throttle, wind=(0.0, 0.0), nose_down=0.0, height=50.0):
    body = Quadcopter(15.0, (0.0, 0.0))
    body.position, body.wind = (0.0, 0.0, -height), wind
    body.attitude = cos(radians(nose_down) / 2), 0.0, -sin(radians(nose_down) / 2), 0.0
    for _ in range(seconds * 100):
        body.advance(0.01, [throttle] * 4)
    return body


def test_it_makes_the_fleet_s_speed_at_25_degrees():
    assert flown(20, 0.5 / cos(radians(25)), nose_down=25).velocity == pytest.approx((15, 0, 0), abs=0.05)


def test_the_wind_carries_it_when_it_is_level():
    assert flown(30, 0.5, wind=(3.0, -4.0)).velocity == pytest.approx((3, -4, 0), abs=0.1)


def test_it_stands_still_in_a_wind_and_feels_its_weight():
    body = flown(5, 0.0, wind=(10.0, 0.0), height=0.0)
    assert hypot(*body.position) < 0.01
    assert body.felt == pytest.approx((0, 0, -9.81), abs=0.01)


def test_north_is_ahead_and_above_it_when_its_nose_is_down():
    assert flown(0, 0.5, nose_down=30).in_its_axes((1.0, 0.0, 0.0)) == pytest.approx((cos(radians(30)), 0, -0.5))
