import math

from roost_coordinator.kernel.briefing import brief
from tests.coordinator.parts import Field


def briefing_of(field):
    return brief((1, 1), field.fleet["uav1"], field.site)


def test_a_briefing_names_the_pads_that_a_way_home_should_keep_away_from():
    field = Field(station={"pads": 5})
    assert sorted(briefing_of(field).pads) == sorted(field.site.mission.stations[0].pads)


def test_of_a_large_station_it_names_the_nearest_64():
    field = Field(station={"pads": 80})
    named = set(briefing_of(field).pads)
    rest = set(field.site.mission.stations[0].pads) - named
    assert len(named) == 64
    assert max(math.hypot(*pad) for pad in named) <= min(math.hypot(*pad) for pad in rest)
