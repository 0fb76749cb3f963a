import pytest

from roost_agent.headwind import Headwind
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.wind import Winds

AIRFRAME = Airframe(speed=12.0, endurance=600.0, reserve=0.2)


@pytest.fixture
def wind():
    made = Headwind()
    made.expect(Winds(2.0))
    return made


def test_a_wind_over_the_limit_makes_each_second_of_route_cost_more_until_it_has_dropped(wind):
    wind.measure(0.0, (0.0, 2.1))
    assert (wind.drain(0.0, AIRFRAME), wind.speed) == (0.0, 0.0)
    wind.measure(1.0, (0.0, 5.0))
    wind.measure(9.0, (0.0, 1.0))
    assert (wind.drain(0.0, AIRFRAME), wind.speed) == (pytest.approx(9.5 / 7 / 600), 5.0)
    wind.measure(40.0, (0.0, 1.0))
    assert wind.speed == 0.0


def test_wind_counts_only_against_the_part_of_the_way_that_it_can_slow(wind):
    wind.feel(0.0, 5.0, 3.0)
    assert wind.drain(0.0, AIRFRAME, exposed=0.5) == pytest.approx((9.5 / 7 + 1) / 2 / 600)
