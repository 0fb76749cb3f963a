"""Orders, and the airspace and pads that they hold until a report says otherwise."""

import math

import pytest

from roost_protocol.flight.route import Route
from roost_protocol.flight.vectors import sub
from roost_protocol.links.messages import NO_ORDER
from tests.coordinator.parts import POST, Field, stand
from tests.missions import at

MEADOWS = [{"id": "near", "at": at(200, 0)}, {"id": "far", "at": at(200, 150)}]


def guarding(**changes):
    field = Field(**changes)
    field.send("uav1", stand(60, 300))
    field.at(100)
    return field, field.fleet["uav1"]


def is_reserved(field, route, since):
    return field.site.ledger.conflict("uav3", route.since(since)) is not None


def test_a_revision_is_the_old_route_until_its_branch_three_seconds_on():
    field = Field()
    old = field.send("uav1", stand(60, 300))
    field.at(old.route.begins + 22)
    assert field.tower.send_home(field.now, field.fleet["uav1"])
    new = field.fleet["uav1"].proposed
    assert (new.order.base, new.order.branch, new.shift) == (old.order.id, field.now + 3, None)
    assert new.order.id > old.order.id
    assert all(new.route.position(field.now + n) == pytest.approx(old.route.position(field.now + n)) for n in range(4))
    assert new.route.destination == (*old.pad.at, 0)


@pytest.mark.parametrize("is_taken", [True, False])
def test_both_routes_stay_reserved_until_a_report_says_which_is_flown(is_taken):
    field, aircraft = guarding()
    field.tower.send_home(field.now, aircraft)
    old, new = aircraft.flight, aircraft.proposed
    field.hear("uav1")
    assert (is_reserved(field, old.route, 250), is_reserved(field, new.route, 120)) == (True, True)
    assert not aircraft.takes_orders(field.now)
    field.hear("uav1", answered=new.order.id, flying=(new if is_taken else old).order.id)
    assert (is_reserved(field, old.route, 250), is_reserved(field, new.route, 120)) == (not is_taken, is_taken)
    assert (aircraft.flight, aircraft.proposed) == (new if is_taken else old, None)


def test_each_order_that_is_missed_gives_the_next_more_notice_up_to_twelve_seconds():
    field, aircraft = guarding()
    notices = []
    for _ in range(6):
        field.tower.send_home(field.now, aircraft)
        notices.append(aircraft.proposed.order.branch - field.now)
        field.now = aircraft.proposed.order.branch + 1
        field.hear("uav1")
    assert notices == [3, 3, 6, 9, 12, 12]


def test_a_refused_launch_is_told_frees_its_airspace_and_is_not_tried_again_at_once():
    field = Field()
    flight = field.send("uav1", stand(60, 300))
    field.hear("uav1", answered=flight.order.id, refusal="its charge is too little for the route")
    assert field.notices() == ["uav1 did not take its order: its charge is too little for the route"]
    assert not is_reserved(field, flight.route, 0)
    for t, can_launch in ((4, False), (5, True)):
        field.at(t)
        assert field.fleet["uav1"].can_launch(t) == can_launch


def test_a_launch_is_called_off_and_its_airspace_is_freed_when_the_aircraft_says_so():
    field = Field()
    route, aircraft = field.send("uav1", stand(100, 300)).route, field.fleet["uav1"]
    field.at(10)
    assert field.tower.send_home(field.now, aircraft)
    assert (aircraft.proposed.order.route, aircraft.proposed.order.branch) == (None, route.begins)
    assert is_reserved(field, route, 0)
    field.at(11)
    assert (aircraft.plan, is_reserved(field, route, 0)) == (None, False)


def test_people_at_a_station_are_warned_before_an_aircraft_arms():
    field = Field(station={"service": "manual"})
    field.send("uav1", stand(0, 200))
    assert field.notices() == ["uav1 arms in 3 s: stand clear"]


def test_a_hold_stays_in_place_and_still_ends_on_the_pad_above_the_reserve():
    field, aircraft = guarding()
    field.hear("uav1", charge=0.5)
    assert field.tower.hold(field.now, aircraft)
    flight = aircraft.proposed
    assert flight.route.position(flight.shift.ends) == pytest.approx(POST)
    assert flight.route.destination == (*flight.pad.at, 0)
    assert flight.route.ends == pytest.approx(100 + (0.5 - 0.01 - 0.2) * 480 - 8, abs=1)


def test_told_to_land_it_comes_straight_down_and_keeps_its_pad():
    field, aircraft = guarding()
    assert field.tower.bring_down(field.now, aircraft)
    assert aircraft.proposed.route.destination == pytest.approx((*POST[:2], 0))
    field.at(105)
    assert list(field.site.ledger.pads("uav1")) == [aircraft.pad]


def test_told_to_land_over_anothers_pad_it_makes_for_its_own():
    field = Field()
    aircraft = field.fleet["uav1"]
    field.send("uav1", stand(60, 300, (*field.fleet["uav2"].pad.at, 40.0)))
    field.at(100)
    assert field.tower.bring_down(field.now, aircraft)
    assert aircraft.proposed.route.destination == (*aircraft.pad.at, 0)


def test_each_that_diverts_gets_the_nearest_landing_site_that_no_other_has():
    field, _ = guarding(landing_sites=MEADOWS)
    field.send("uav2", stand(150, 300, (140.0, 50.0, 30.0), "other"))
    field.at(160)
    assert all(field.tower.divert(field.now, field.fleet[name]) for name in ("uav1", "uav2"))
    assert field.notices() == ["uav1 lands at the landing site near", "uav2 lands at the landing site far"]
    assert field.fleet["uav2"].proposed.route.destination == pytest.approx((200, 150, 0))


@pytest.mark.parametrize(("charge", "evades", "goes"), [(0.28, False, False), (0.28, True, True), (0.18, True, False)])
def test_only_an_evasion_spends_the_reserve_and_only_half_of_it(charge, evades, goes):
    field, aircraft = guarding()
    field.hear("uav1", charge=charge)
    assert field.tower.send_home(field.now, aircraft, evades=evades) == goes
    assert not goes or aircraft.proposed.order.evades


def test_a_dodge_comes_no_nearer_to_the_stray_and_then_goes_home():
    field, aircraft = guarding()
    stray = (130.0, 0.0, 30.0)
    assert field.tower.dodge(field.now, aircraft, {"uav2": Route(stray, field.now)}, evades=True)
    flight = aircraft.proposed
    distances = [math.dist(flight.route.position(t), stray) for t in range(100, 109)]
    assert distances == sorted(distances)
    assert distances[-1] > 25
    assert (flight.order.branch, flight.order.evades, flight.route.destination) == (101.5, False, (*flight.pad.at, 0))


def test_a_dodge_steps_off_the_way_of_a_stray_that_comes_on():
    field, aircraft = guarding()
    way = Route((160.0, 0.0, 30.0), field.now + 8).to((64.0, 0.0, 30.0), field.now + 16)
    assert field.tower.dodge(field.now, aircraft, {"uav2": way}, evades=True)
    assert abs(aircraft.proposed.route.position(field.now + 9)[1]) > 20


def test_one_that_could_not_stop_and_step_aside_in_time_climbs_instead():
    field = Field(count=2)
    route = field.send("uav1", stand(80, 200, (400.0, 0.0, 30.0))).route
    now = next(t for t in range(80) if route.position(t)[0] > 100)
    field.at(float(now))
    aircraft, (east, north, up) = field.fleet["uav1"], route.position(now)
    way = Route((east + 110, north, up), now).to((east - 58, north, up), now + 14)
    assert field.tower.dodge(field.now, aircraft, {"uav2": way}, evades=True)
    apart = (sub(aircraft.proposed.route.position(now + n / 4), way.position(now + n / 4)) for n in range(56))
    assert all(math.hypot(x, y) > 10 or z > 5 for x, y, z in apart)


def test_a_wait_that_spends_the_reserve_is_cut_short_though_no_way_saves_it_all():
    field, aircraft = guarding()
    field.now += 0.5
    field.hear("uav1", charge=aircraft.spec.airframe.reserve + 0.1)
    assert not field.tower.send_home(field.now, aircraft)
    assert field.tower.cut_short(field.now, aircraft, aircraft.flight)
    field.at(101.0)
    assert aircraft.flight.route.ends < 170
    assert not field.tower.cut_short(field.now, aircraft, aircraft.flight)


def test_a_silent_aircraft_holds_its_pad_until_it_is_forgotten():
    field, aircraft = guarding()
    ledger, route = field.site.ledger, aircraft.flight.route
    field.at(1000, silent=["uav1"])
    assert not ledger.is_open_to("uav2", aircraft.pad)
    field.tower.forget(aircraft)
    assert ledger.is_open_to("uav2", aircraft.pad)
    assert not is_reserved(field, route, 100)


def test_one_that_a_pilot_lands_on_a_free_pad_holds_that_in_place_of_its_own():
    field, aircraft = guarding(station={"pads": 4})
    own, spare = aircraft.pad, field.site.stations.pads["base"][3]
    field.hear("uav1", state="pilot")
    field.hear("uav1", state="ground", position=(*spare.at, 0.0), flying=NO_ORDER)
    assert (aircraft.pad, aircraft.flight) == (spare, None)
    assert [field.site.ledger.is_open_to("uav2", pad) for pad in (own, spare)] == [True, False]
