"""When an aircraft turns home unasked, and by what way."""

import math

import pytest
import shapely

from roost_agent.homing import Charge, Departure, Homing
from roost_agent.site import Site
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.route import Route
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones, circle
from roost_protocol.links.messages import Briefing

PAD, POST, ESCAPE_HEIGHT = (0.0, 0.0), (400.0, 0.0, 30.0), 50.0
WALL = circle((200, 0), 60, enclosing=True)


def site(zones=None, **told):
    return Site.of(Briefing((1, 1), (47.0, 8.0), Airframe(12, 600, 0.2), Winds(2), zones or Zones(), **told))


def charge(left):
    return Charge(left, left + 120)


def escape(site, charge, position=POST):
    return Homing(PAD, ESCAPE_HEIGHT).escape(site, Departure(0.0, position), charge)


def track(way):
    return shapely.LineString([way.origin[:2], *(leg.to[:2] for leg in way.legs)])


def highest(way):
    return max(leg.to[2] for leg in way.legs)


BOOKED_WAY = site().navigator.home(POST, PAD, 40.0)
SHIFT = Route(POST, 0.0).held(300.0, "work").then(BOOKED_WAY)


@pytest.mark.parametrize(("spare", "turns"), [(400, False), (13, False), (11, True)])
def test_it_stays_until_twelve_seconds_are_to_spare_though_it_cannot_finish(spare, turns):
    homing = Homing(PAD, ESCAPE_HEIGHT)
    way = homing.watch(site(), SHIFT, 100.0, charge(BOOKED_WAY.duration + spare))
    assert bool(way) == turns
    assert homing.way_home == pytest.approx(BOOKED_WAY.duration)


def test_it_goes_on_watching_while_it_is_held_at_one_point_of_its_route():
    homing = Homing(PAD, ESCAPE_HEIGHT)
    assert homing.watch(site(), SHIFT, 100.0, charge(BOOKED_WAY.duration + 40)) is None
    assert homing.watch(site(), SHIFT, 100.0, charge(BOOKED_WAY.duration + 10), late=30.0)


def test_from_a_post_it_takes_the_way_that_was_booked_for_it():
    way = Homing(PAD, ESCAPE_HEIGHT).watch(site(), SHIFT, 100.0, charge(BOOKED_WAY.duration + 5))
    assert [leg.to for leg in way.legs] == [leg.to for leg in BOOKED_WAY.legs]


@pytest.mark.parametrize(("spare", "turns"), [(2, False), (-10, True)])
def test_on_the_way_home_it_keeps_to_its_route_while_that_leaves_the_reserve(spare, turns):
    way = Homing(PAD, ESCAPE_HEIGHT).watch(site(), BOOKED_WAY, 10.0, charge(BOOKED_WAY.ends - 10 + spare))
    assert bool(way) == turns


def test_a_sudden_fall_of_the_charge_is_acted_on_within_a_second():
    homing = Homing(PAD, ESCAPE_HEIGHT)
    assert homing.watch(site(), SHIFT, 100.0, charge(480)) is None
    assert homing.watch(site(), SHIFT, 101.0, charge(60)).destination == (*PAD, 0)


def test_it_escapes_at_its_own_height_unless_only_the_present_one_leaves_the_reserve():
    high = escape(site(), charge(400))
    low = escape(site(), charge(high.duration - 5))
    assert (highest(high), highest(low)) == (ESCAPE_HEIGHT, 30)
    assert high.destination == low.destination == (*PAD, 0)


def test_with_less_than_that_it_hurries():
    level = site().navigator.home(POST, PAD, 30.0)
    hurried = escape(site(), charge(level.duration - 10))
    assert (hurried.destination, hurried.duration < level.duration - 5) == ((*PAD, 0), True)


@pytest.mark.parametrize("left", [400, 20])
def test_it_goes_round_a_keep_out_even_at_the_cost_of_its_reserve(left):
    assert track(escape(site(Zones((WALL,))), charge(left))).distance(shapely.Point(200, 0)) >= 60


@pytest.mark.parametrize(("until_empty", "lands_at"), [(120, PAD), (70, (420.0, 30.0))])
def test_it_takes_a_landing_site_only_if_its_pad_would_leave_next_to_nothing(until_empty, lands_at):
    way = escape(site(landing_sites=((-300.0, 0.0), (420.0, 30.0))), Charge(0.0, until_empty))
    assert way.destination == (*lands_at, 0)


@pytest.mark.parametrize(("until_empty", "crosses"), [(300, False), (60, True)])
def test_it_crosses_a_keep_out_that_will_end_sooner_than_run_empty(until_empty, crosses):
    way = escape(site(Zones((WALL,), until=(900.0,))), Charge(0.0, until_empty))
    assert (track(way).distance(shapely.Point(200, 0)) < 60) == crosses


@pytest.mark.parametrize(
    "left", [400, 95, 70, 10], ids=["at the escape height", "at its own", "in a hurry", "past its reserve"]
)
def test_it_keeps_away_from_the_air_above_the_other_pads_that_its_briefing_names(left):
    others = (20.0, 0.0), (40.0, 0.0)
    untold, told = (escape(site(pads=pads), charge(left)) for pads in ((), (PAD, *others)))
    assert track(untold).distance(shapely.MultiPoint(others)) == 0
    assert track(told).distance(shapely.MultiPoint(others)) >= 18  # the separation, and a tube for each
    assert told.destination == (*PAD, 0)


def test_one_that_turns_back_from_moving_work_keeps_away_from_them_too():
    sweep = Route(POST, 0.0).to((400.0, 30.0, 30.0), 300.0, "work").then(site().navigator.home((400, 30, 30), PAD, 30))
    way = Homing(PAD, ESCAPE_HEIGHT).watch(site(pads=(PAD, (20.0, 0.0))), sweep, 1.0, charge(95))
    assert track(way).distance(shapely.Point(20, 0)) >= 18


def test_one_that_is_short_of_charge_looks_again_though_its_tick_comes_a_little_early():
    homing = Homing(PAD, ESCAPE_HEIGHT)
    assert homing.watch(site(), SHIFT, 100.0, charge(BOOKED_WAY.duration + 13)) is None
    assert homing.watch(site(), SHIFT, 100.97, charge(BOOKED_WAY.duration + 11))


@pytest.mark.parametrize(("is_in_line", "aside"), [(False, 29.7), (True, 0.0)])
def test_it_leaves_moving_work_level_unless_others_are_beside_it(is_in_line, aside):
    walk = Route(POST, 0.0).to((POST[0] + 1, *POST[1:]), 600.0, "work").then(BOOKED_WAY)
    ways = (
        Homing(PAD, ESCAPE_HEIGHT, is_in_line=is_in_line).watch(site(), walk, 1.0, charge(left))
        for left in range(200, 0, -2)
    )
    climbs_from = next(start for start, _, leg in next(filter(None, ways)).spans() if leg.to[2] > POST[2])
    assert math.dist(climbs_from, POST) == pytest.approx(aside, abs=0.5)
