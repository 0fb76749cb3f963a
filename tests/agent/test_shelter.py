"""How an aircraft keeps clear of a crewed one by itself."""

import math
from itertools import count, pairwise

import numpy as np
import pytest
from msgspec.structs import replace

from roost_agent.guidance import Guidance
from roost_agent.homing import Charge, Homing
from roost_agent.memory import AgentMemory, FileStore, FlightMemory
from roost_agent.shelter import Shelter
from roost_agent.site import Site
from roost_protocol.clock import TICK
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import FLAT
from roost_protocol.flight.vectors import across
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones
from roost_protocol.links.messages import NO_ORDER, Briefing, Contact, Line, Order

PAD, POST = (0.0, 0.0), (400.0, 0.0, 40.0)
OPEN = Site.of(Briefing((1, 1), (47.0, 8.0), Airframe(12, 600, 0.2), Winds(2), Zones()))
AMPLE = Charge(400.0, 520.0)


def northbound(east, abeam):
    return Contact("HELI", 0.0, (east, -50.0 * abeam, 60.0), (0.0, 50.0, 0.0), 50.0)


def shift(place=POST, ends=200.0):
    return Route(place, 0.0).held(ends, "work").then(OPEN.navigator.home(place, PAD, place[2]))


def flown(route, contact, site=OPEN, charge=AMPLE, **ordered):
    """Its place on each tick until it is down, and when it left its route."""
    shelter = Shelter(Order((1, 1), NO_ORDER, 0.0, route, 60.0, **ordered))
    guidance, homing, places, left_at = Guidance(route, FLAT), Homing(PAD, 60.0), [], None
    for t in count(0.0, TICK):
        if t - guidance.late >= guidance.route.ends:
            break
        known, now = shelter.site(site, [contact]), Charge(charge.left - t, charge.until_empty - t)
        homeward = homing.watch(known, guidance.route, t - guidance.late, now, guidance.late)
        if way := shelter.keep_clear(t, guidance, [contact], known, homing, now, homeward):
            guidance, left_at = Guidance(way.delayed(t), FLAT), left_at or t
        places.append(guidance.follow(t, None)[0])
    return places, left_at


def nearest(places, contact):
    return min(across(place, contact.expected(n * TICK)) for n, place in enumerate(places))


def gap(one, other):
    """In separations."""
    return min(max(across(a, b) / 10, abs(a[2] - b[2]) / 5) for a, b in zip(one, other, strict=False))


def test_its_way_aside_has_plain_numbers_and_a_stray_one_is_stored_all_the_same(tmp_path):
    places, _ = flown(shift(), northbound(400, 80))
    assert {type(metres) for place in places for metres in place} == {float}
    order = Order((1, 1), NO_ORDER, 0.0, shift(), 60.0)
    FileStore(tmp_path, "uav1").save(AgentMemory(FlightMemory(OPEN.briefing, order, None, np.float64(2.5))))
    assert b"2.5" in b"".join(path.read_bytes() for path in tmp_path.glob("*.json"))


def test_it_leaves_the_coordinator_time_and_then_keeps_clear():
    contact = northbound(400, 80)
    places, left_at = flown(shift(), contact)
    assert left_at == pytest.approx(40, abs=TICK)
    assert nearest(places, contact) > 200


def test_one_that_is_safe_where_it_is_waits_there_and_keeps_its_route():
    contact = northbound(100, 40)
    places, left_at = flown(shift(ends=10), contact)
    assert left_at is None
    assert nearest(places, contact) > 170


def test_it_crosses_the_course_if_the_fence_leaves_no_room_on_its_own_side():
    fence = ((-100.0, -300.0), (450.0, -300.0), (450.0, 300.0), (-100.0, 300.0))
    contact = northbound(360, 45)
    places, _ = flown(shift(), contact, Site.of(replace(OPEN.briefing, zones=Zones(fence=fence))))
    assert nearest(places, contact) > 180
    assert max(east for east, _, _ in places) < 450


def test_its_charge_does_not_turn_it_home_into_the_traffic():
    contact = northbound(0, 60)
    places, _ = flown(shift(ends=5), contact, charge=Charge(95.0, 215.0))
    assert nearest(places, contact) > 180
    assert len(places) * TICK < 125


@pytest.mark.parametrize(("height", "lands_first"), [(85.5, True), (78.0, False)])
def test_it_spends_no_reserve_on_traffic_that_will_barely_miss_its_landing(height, lands_first):
    landing = OPEN.navigator.home((0.0, 0.0, 40.0), PAD, 40.0)
    contact = replace(northbound(0, landing.ends - 6), position=(0.0, -50.0 * (landing.ends - 6), height))
    places, _ = flown(landing, contact, charge=Charge(landing.ends + 5, landing.ends + 125))
    assert (max(across(place, PAD) for place in places) < 1) is lands_first


def test_one_that_hovers_low_beside_its_pad_lands_sooner_than_climb_and_flee():
    hover = Route((1.5, 0.0, 11.0), 0.0).held(5.0)
    places, _ = flown(hover.then(OPEN.navigator.home(hover.destination, PAD, 11.0)), northbound(0, 23))
    assert (max(up for _, _, up in places) <= 11, len(places) * TICK < 20) == (True, True)


def test_one_that_is_short_of_charge_rounds_oncoming_traffic_without_stopping():
    route = OPEN.navigator.home((0.0, 600.0, 30.0), PAD, 30.0)
    contact = northbound(-10, 24)
    places, _ = flown(route, contact, charge=Charge(route.ends + 5, route.ends + 125))
    aside = [across(a, b) / TICK for a, b in pairwise(places) if a[0] > 100]
    assert (nearest(places, contact) > 170, min(aside) > 0.5) == (True, True)


def test_it_goes_by_the_strip_only_for_traffic_that_it_does_not_hear():
    strip = ((150.0, -900.0), (650.0, -900.0), (650.0, 900.0), (150.0, 900.0))
    site = Site.of(replace(OPEN.briefing, zones=Zones((strip,), until=(99.0,)), strips=(("HELI", strip),)))
    assert site.hearing({"HELI"}).navigator.roadmap.is_free(POST)
    assert not site.hearing({"PLANE"}).navigator.roadmap.is_free(POST)


def test_a_guard_and_the_relief_above_it_part_before_they_swap_heights():
    contact = northbound(420, 45)
    guard, _ = flown(shift(), contact, refuge_height=90.0)
    relief, _ = flown(shift((400.0, 0.0, 50.0)), contact, refuge_height=70.0)
    assert gap(guard[: round(60 / TICK)], relief) > 1


@pytest.mark.parametrize("rise", [0.0, 20.0])
def test_it_does_not_leave_a_formation_through_the_others(rise):
    line = Line(40.0, ((0.0, math.pi),), rise)
    places, _ = flown(shift(), northbound(420, 45), line=line, refuge_height=80.0)
    assert all(gap(places, [(400.0 - 24 * slot, 0.0, 40.0)] * round(60 / TICK)) > 1 for slot in (1, 2, 3))


def test_two_that_are_sinking_out_of_a_formation_leave_side_by_side():
    line, contact = Line(50.0, ((0.0, math.pi),)), northbound(420, 41)

    def leaving(east, height, refuge):
        sinks = Route((east, 0.0, height), 0.0).to((east, 0.0, height - 1), 30.0)
        route = sinks.then(OPEN.navigator.home(sinks.destination, PAD, 20.0))
        places, _ = flown(route, contact, line=line, refuge_height=refuge)
        return np.subtract(places[round(10 / TICK)], places[0])[:2]

    assert leaving(400.0, 40.0, 70.0) == pytest.approx(leaving(376.0, 44.0, 80.0), abs=2)


def test_it_does_not_count_on_being_down_a_moment_before_the_traffic_comes():
    route = shift(ends=5)
    contact = northbound(20, route.ends - 0.5)
    places, _ = flown(route, contact)
    assert nearest(places, contact) > 150


def test_it_climbs_from_the_dock_before_it_could_meet_one_of_the_queue_that_has_stopped():
    places, _ = flown(shift(), northbound(420, 45), line=Line(40.0, ((0.0, math.pi),)), refuge_height=80.0)
    assert next(up for *place, up in places if across(place, POST) > 55) > 45
