import pytest

from roost_protocol.flight.config import Airframe
from roost_protocol.flight.navigator import Navigator
from roost_protocol.flight.power import Power
from roost_protocol.flight.route import Route
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones

POWER = Power(((5.0, 0.9), (10.0, 1.2)), climb=0.1, sink=-0.05)
UP_ACROSS_AND_DOWN = Route((0, 0, 0), 0.0).to((0, 0, 20), 10.0).to((100, 0, 20), 30.0).to((100, 0, 0), 50.0)


def navigator(power, wind=0.0):
    return Navigator(Airframe(10.0, 600.0, 0.2, power=power), Winds(wind), Zones())


def test_an_endurance_alone_prices_a_route_by_its_time():
    assert navigator(None).cost(UP_ACROSS_AND_DOWN) == 50


def test_each_leg_is_priced_by_its_own_power():
    assert navigator(POWER).cost(UP_ACROSS_AND_DOWN) == pytest.approx(12 + 18 + 19)
    assert navigator(POWER).cost_from(UP_ACROSS_AND_DOWN, 20.0) == pytest.approx(9 + 19)


def test_the_worst_wind_is_allowed_for_up_to_the_greatest_airspeed():
    assert [navigator(POWER, wind).load(5.0) for wind in (0, 2.5, 9)] == pytest.approx([0.9, 1.05, 1.2])


def test_beyond_the_fastest_known_speed_the_power_rises():
    assert POWER.at(14.0) > 1.3
