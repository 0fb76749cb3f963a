"""The routes that are planned for a duty. An aircraft of the yard has 384 s of flight above its reserve."""

import math
from itertools import combinations, pairwise

import pytest
import shapely

from roost_coordinator.kernel.duty import Work
from roost_coordinator.kernel.flights.clearing import clear_at
from roost_coordinator.kernel.flights.placement import displaced, placements
from roost_coordinator.kernel.flights.pursuit import closing_on
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from tests.coordinator.parts import POST, Field, errand, stand
from tests.missions import at, ring


def track(route):
    return shapely.LineString([route.origin[:2], *(leg.to[:2] for leg in route.legs)])


def are_separated(one, other):
    """By 10 m across or 5 m up, and by a tube of 4 m and 2.5 m round each."""
    times = range(math.ceil(max(one.begins, other.begins)), int(min(one.ends, other.ends)))
    places = [(one.position(t), other.position(t)) for t in times]
    return bool(places) and all(math.dist(a[:2], b[:2]) > 17.99 or abs(a[2] - b[2]) > 9.99 for a, b in places)


def test_a_sortie_leaves_its_pad_just_in_time_does_its_work_and_lands_there_again():
    flight = Field().send("uav1", stand(100, 200))
    route = flight.route
    assert (flight.shift.begins, flight.shift.ends) == (100, 200)
    assert route.position(100) == route.position(200) == pytest.approx(POST)
    assert route.origin == route.destination == (*flight.pad.at, 0)
    assert (route.legs[0].use, route.legs[-1].use) == ("launch", "land")
    assert 55 < route.begins < 70


@pytest.mark.parametrize(
    ("report", "seconds"),
    [({}, 384 - 4.8), ({"charge": 0.6}, 192 - 4.8), ({"drain": 1 / 300}, 240 - 3)],
    ids=["full", "part charged", "draining fast"],
)
def test_a_shift_is_cut_so_as_to_land_8_s_and_a_step_of_the_gauge_above_the_reserve(report, seconds):
    field = Field()
    field.hear("uav1", **report)
    assert seconds - 9 < field.send("uav1", stand(60, 2000)).route.duration <= seconds - 8


@pytest.mark.parametrize(
    "duty",
    [stand(60, 2000, minimum=330.0), stand(300, 400, (2500.0, 0.0, 30.0)), stand(60, 200, speed=12.0)],
    ids=["too long", "too far", "too fast"],
)
def test_work_that_it_cannot_do_gets_no_order_and_books_nothing(duty):
    field = Field()
    assert field.send("uav1", duty) is None
    assert field.fleet["uav1"].can_launch(0.0)


def test_a_late_aircraft_misses_the_start_of_timed_work_but_none_of_work_that_can_wait():
    timed, put_off = (Field().send("uav1", duty).shift for duty in (stand(0, 100), errand(100)))
    assert 30 < timed.begins < 50
    assert (timed.ends, timed.delay) == (100, 0)
    assert (put_off.ends - put_off.begins, put_off.delay) == pytest.approx((100, put_off.begins))


def test_both_ways_go_round_a_keep_out_with_room_for_the_tube():
    field = Field(airspace={"keep_out": [{"at": at(80, 0), "radius": 25}]})
    assert 29 <= track(field.send("uav1", stand(80, 200)).route).distance(shapely.Point(80, 0)) < 35


def test_a_relief_waits_within_reach_of_the_post_and_clear_of_its_guard():
    field = Field()
    guard = field.send("uav1", stand(60, 200))
    field.at(120)
    relief = field.send("uav2", stand(197, 400, name="relief", relieves=200.0))
    east, north, up = relief.route.position(197)
    assert (relief.shift.begins, relief.exposure) == (197, None)
    assert math.dist((east, north), POST[:2]) <= 16
    assert abs(up - 30) == pytest.approx(10)
    assert are_separated(guard.route, relief.route)


def test_a_relief_moves_onto_the_spot_only_once_its_guard_has_reported_leaving():
    field = Field()
    field.send("uav1", stand(60, 200))
    field.at(120)
    shift, relief = field.send("uav2", stand(197, 400, name="relief", relieves=200.0)).shift, field.fleet["uav2"]
    assert shift.ends == 400
    assert math.dist(relief.plan.route.position(400), POST) >= 10
    field.at(230, silent=["uav1"])
    assert not field.tower.move_in(field.now, relief, shift)
    field.at(280)
    assert field.tower.move_in(field.now, relief, shift)
    assert relief.proposed.route.position(400) == pytest.approx(POST)


def four_at_once():
    field = Field(count=4)
    spots = [(post["east"], post["north"], 30.0) for post in ring(4, 140)]
    return [field.send(name, stand(0, 200, spot, name)) for name, spot in zip(field.fleet, spots, strict=True)]


def test_flights_that_are_booked_at_once_keep_their_separation():
    assert all(are_separated(one.route, other.route) for one, other in combinations(four_at_once(), 2))


def test_neighbours_are_given_different_heights_to_escape_at_above_their_routes():
    heights = sorted(flight.order.escape_height for flight in four_at_once())
    assert heights[0] >= 40
    assert all(upper - lower >= 10 for lower, upper in pairwise(heights))


@pytest.mark.parametrize("leeway", [Extent(20.0, 15.0), Extent(20.0, 8.0), Extent(20.0, 3.0)], ids=str)
def test_a_post_has_two_places_that_are_separated_and_within_its_leeway(leeway):
    places = [each.offset for each in placements(stand(0, 99, leeway=leeway), Field().site.layers, (-1.0, 0.0))]
    assert all(math.hypot(*each[:2]) <= leeway.horizontal - 4 for each in places)
    assert all(abs(each[2]) <= leeway.vertical - 2.5 for each in places)
    assert any(math.dist(a[:2], b[:2]) >= 18 or abs(a[2] - b[2]) >= 10 for a in places for b in places)


def test_no_place_beside_a_post_is_under_the_floor_or_over_the_ceiling():
    layers = Field(airspace={"ceiling": 35}).site.layers
    heights = [25 + each.offset[2] for each in placements(stand(0, 99, (140.0, 0.0, 25.0)), layers, (-1.0, 0.0))]
    assert (min(heights), max(heights)) == (20, 30)


def test_an_offset_fades_at_a_metre_a_second():
    route = displaced(stand(0, 100).work, (0.0, 0.0, 10.0), settles=50.0)
    assert [route.position(t)[2] for t in (0, 50, 55, 60, 100)] == pytest.approx([40, 40, 35, 30, 30])


def test_a_chase_closes_on_its_target_no_faster_than_the_aircraft_cruises():
    navigator = Field().fleet["uav1"].navigator
    target = Route((200.0, 50.0, 30.0), 10.0).to((240.0, 50.0, 30.0), 30.0, "work").held(60.0, "work")
    chase = closing_on(target, Route(POST, 0.0).held(10.0, "work"), navigator)
    assert (chase.origin, chase.ends) == (POST, 60)
    assert math.dist(chase.destination, target.destination) < 1
    assert max(math.dist(start, leg.to) / (leg.at - t) for start, t, leg in chase.spans()) <= navigator.cruise + 1e-6


def test_a_change_of_work_is_flown_without_leaving_it():
    field = Field()
    shift = field.send("uav1", stand(60, 150, kind=Work.TRACK)).shift
    field.at(100)
    aircraft = field.fleet["uav1"]
    assert field.tower.revise(field.now, aircraft, shift, stand(60, 250, kind=Work.TRACK), at_once=True)
    assert (aircraft.shift.begins, aircraft.shift.ends) == (60, 250)
    assert all(aircraft.proposed.route.position(t) == pytest.approx(POST) for t in range(100, 250, 5))


def test_the_sky_is_clear_when_the_last_is_down_or_under_the_height_and_later_if_it_is_late():
    field = Field()
    route = field.send("uav1", stand(60, 200)).route
    field.at(100)
    fleet = field.fleet.values()
    assert clear_at(100, fleet, None) == route.ends
    assert route.position(clear_at(100, fleet, 25))[2] == pytest.approx(25 - 2.5)
    assert clear_at(100, fleet, 60) == 100
    field.hear("uav1", late=7.0)
    assert clear_at(100, fleet, None) == pytest.approx(route.ends + 7)


def test_a_relief_that_is_held_up_takes_a_lane_that_lets_its_guard_stay_on():
    """The lane at the post's own height is 5 s quicker, and is clear only if the guard leaves on time."""
    field = Field()
    guard, shift = field.fleet["uav1"], field.send("uav1", stand(60, 200)).shift
    field.at(168)
    for height in (20.0, 40.0):
        field.site.ledger.note("uav3", Route((70.0, 0.0, height), 168.0).held(230.0))
    relief = field.send("uav2", stand(197, 400, name="relief", relieves=200.0))
    arrives = relief.shift.begins
    assert 215 < arrives < 230
    assert field.tower.revise(field.now, guard, shift, stand(60, arrives + 3), at_once=False)
    assert guard.shift.ends == arrives + 3
    assert are_separated(guard.proposed.route, relief.route)
