"""The agent against scripted telemetry and beacons."""

import pytest
from msgspec.structs import replace

from roost_agent.core import AgentCore
from roost_agent.drivers.base import Idle, Land, Setpoint, TakeOff, Telemetry
from roost_agent.guidance import Guidance
from roost_agent.timekeeper import Timekeeper
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.navigator import Navigator, take_off
from roost_protocol.flight.terrain import FLAT
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones, circle
from roost_protocol.links.messages import NO_ORDER, Beacon, Briefing, Order

ORIGIN = (47.0, 8.0)
AIRFRAME = Airframe(12, 600, 0.2)
PARKED = Telemetry(heard=True, fix=ORIGIN, charge=1.0)
ALOFT = replace(PARKED, armed=True, airborne=True, steerable=True, height=30)


def order(post=(200, 0, 30), stay=200, pad=(0, 0)):
    navigator = Navigator(AIRFRAME, Winds(2), Zones())
    route = take_off(pad).delayed(10).then(navigator.transit((*pad, 5), post, 30))
    route = route.held(route.ends + stay, "work").then(navigator.home(post, pad, 30))
    return Order((1, 1), NO_ORDER, 10, route, 50)


def briefed():
    core, zones = AgentCore(), Zones((circle((0, 100), 20, enclosing=True),))
    core.hear(0, Beacon(0, 0, Briefing((1, 1), ORIGIN, AIRFRAME, Winds(2), zones)))
    core.sense(0, PARKED)
    return core


@pytest.mark.parametrize(
    ("bad", "now", "reason"),
    [
        (order(stay=450), 1, "charge"),
        (order(post=(0, 200, 30)), 1, "keep-out"),
        (order(pad=(20, 0)), 1, "not on the pad"),
        (order(), 10, "branch"),
        (replace(order(), base=(1, 0)), 1, "another route"),
        (replace(order(), route=order().route.until(100)), 1, "landing"),
    ],
)
def test_it_refuses_and_says_why(bad, now, reason):
    core = briefed()
    core.hear(now, Beacon(now, now, order=bad))
    report = core.report(now)
    assert (report.flying, report.answered) == (NO_ORDER, bad.id)
    assert reason in report.refusal


@pytest.mark.parametrize(("last_heard", "want"), [(9, TakeOff), (1, Idle)])
def test_a_launch_needs_a_live_link(last_heard, want):
    core = briefed()
    core.hear(last_heard, Beacon(last_heard, last_heard, order=order()))
    assert core.steer(9.9) == Idle()
    assert isinstance(core.steer(10), want)


@pytest.mark.parametrize(("charge", "turns"), [(0.8, False), (0.36, False), (0.32, True)])
def test_the_guard_turns_back_only_when_the_way_home_takes_all_that_is_left(charge, turns):
    core = briefed()
    core.hear(9, Beacon(9, 9, order=order()))
    core.sense(100, replace(ALOFT, charge=charge))
    assert isinstance(core.steer(100), Setpoint)
    escape = core.report(100).escape
    assert bool(escape) == turns
    if escape:
        assert (escape.destination, max(leg.to[2] for leg in escape.legs)) == ((0, 0, 0), 30)
        assert core.steer(escape.ends - 5) == Land()


def test_an_aircraft_that_is_held_back_waits_on_its_path_and_says_so():
    route = order().route
    guidance, stuck = Guidance(route, FLAT), route.position(40)
    targets = [guidance.follow(40 + tick / 4, stuck)[0] for tick in range(40)]
    assert guidance.late == pytest.approx(9, abs=0.5)
    assert all(target[1:] == pytest.approx((0, 30), abs=0.01) and target[0] < stuck[0] + 12 for target in targets)


def test_the_quickest_exchange_sets_the_clock():
    keeper = Timekeeper()
    keeper.learn(sent=10.0, mission_time=500.01, now=10.02)
    keeper.learn(sent=11.0, mission_time=501.9, now=12.0)
    assert keeper.mission_time(20) == pytest.approx(510)


def test_one_that_is_late_stays_so_while_it_centres_over_its_pad():
    guidance = Guidance(order().route, FLAT, late=30.0)
    guidance.follow(guidance.lands + 33.0, (3.0, 0.0, 8.0))
    assert guidance.late == 30.0


def test_a_pilot_who_comes_while_it_centres_does_not_use_up_the_time_for_that():
    core, lands = briefed(), order().route.legs[-2].at
    core.hear(9, Beacon(9, 9, order=order()))

    def beside_its_pad(now, **changes):
        core.sense(now, replace(ALOFT, fix=Frame(*ORIGIN).to_global(3, 0), height=8, **changes))
        return core.steer(now)

    assert isinstance(beside_its_pad(lands), Setpoint)
    beside_its_pad(lands + 1, taken_over=True, steerable=False)
    wants = [beside_its_pad(lands + 20 + tick / 4) for tick in range(60)]
    assert all(isinstance(want, Setpoint) for want in wants[:20])
    assert wants[-1] == Land()
