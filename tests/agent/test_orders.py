"""The agent's own check of an order. It has 480 s of flight above its reserve."""

import pytest
from msgspec.structs import replace

from roost_agent.orders import refusal
from roost_protocol.flight.config import Airframe
from roost_protocol.flight.navigator import Navigator, take_off
from roost_protocol.flight.route import Route
from roost_protocol.flight.wind import Winds
from roost_protocol.flight.zones import Zones, circle
from roost_protocol.links.messages import NO_ORDER, Order, Report

AIRFRAME = Airframe(12, 600, 0.2)
OPEN = Navigator(AIRFRAME, Winds(2), Zones())
POST = (200.0, 0.0, 30.0)
PARKED = Report(1.0, 1.0, "ground", (0.0, 0.0, 0.0), charge=1.0)
ALOFT = Report(100.0, 100.0, "air", POST, charge=0.5, flying=(1, 1))  # with 180 s left
TOO_LITTLE = "its charge is too little for the route"


def ending(route, ends):
    way = OPEN.home(POST, (0.0, 0.0), 30)
    return route.held(ends - way.duration, "work").then(way)


def launch(lasts=300.0):
    out = take_off((0.0, 0.0)).delayed(10).then(OPEN.transit((0.0, 0.0, 5.0), POST, 30))
    return Order((1, 1), NO_ORDER, 10.0, ending(out, 10 + lasts))


def revision(lasts=100.0, **changes):
    return Order((1, 2), (1, 1), 103.0, ending(Route(POST, 100.0), 100 + lasts), **changes)


@pytest.mark.parametrize(
    ("order", "own"),
    [
        (launch(), PARKED),
        (launch(), replace(PARKED, position=(4.9, 0.0, 0.0))),
        (replace(launch(), route=None), PARKED),
        (revision(), ALOFT),
    ],
    ids=["a launch", "within its error of the pad", "a launch called off", "a revision"],
)
def test_a_sound_order_is_taken(order, own):
    assert refusal(order, own, OPEN) is None


@pytest.mark.parametrize("own", [{"state": "pilot"}, {"state": "unknown"}, {"t": None}, {"position": None}], ids=str)
def test_one_that_it_cannot_steer_takes_no_order(own):
    assert refusal(revision(), replace(ALOFT, **own), OPEN) == "it is not under the agent's control"


@pytest.mark.parametrize(
    ("order", "own", "reason"),
    [
        (revision(), replace(ALOFT, escape=revision().route), "it is on its own way home"),
        (revision(), replace(ALOFT, flying=(1, 0)), "the order revises another route than the one it flies"),
        (revision(), replace(ALOFT, t=103.0), "the order came after its branch time"),
        (replace(revision(), route=None), ALOFT, "it has already launched"),
        (launch(), replace(PARKED, position=(5.1, 0.0, 0.0)), "it is not on the pad where the route starts"),
        (replace(launch(), route=launch().route.until(200)), PARKED, "the route does not end with a landing"),
        (replace(launch(), route=launch().route.since(30)), PARKED, "the route does not start with a launch"),
        (
            replace(revision(), route=replace(revision().route, legs=revision().route.legs[::-1])),
            ALOFT,
            "the route's times do not rise",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_why(order, own, reason):
    assert refusal(order, own, OPEN) == reason


@pytest.mark.parametrize(
    ("own", "changes", "longest"),
    [
        ({}, {}, 180),
        ({"drain": 1 / 300}, {}, 90),
        ({"drain": 1 / 6000}, {}, 180),
        ({}, {"evades": True}, 240),
    ],
    ids=["as rated", "as measured", "no better than rated", "half of the reserve to evade"],
)
def test_it_takes_the_longest_route_that_leaves_its_reserve_and_no_longer(own, changes, longest):
    answers = [refusal(revision(longest + more, **changes), replace(ALOFT, **own), OPEN) for more in (-1, 1)]
    assert answers == [None, TOO_LITTLE]


def test_one_that_is_late_counts_the_time_that_it_is_behind_unless_the_order_allows_for_it():
    order, late = replace(revision(), route=ending(Route(POST, 50.0), 270)), replace(ALOFT, late=20.0)
    assert [refusal(replace(order, absorbs=each), late, OPEN) for each in (0.0, 20.0)] == [TOO_LITTLE, None]


@pytest.mark.parametrize(
    "zones",
    [Zones((circle((100, 0), 20, enclosing=True),)), Zones(fence=circle((0, 0), 150, enclosing=False))],
    ids=["keep-out", "fence"],
)
def test_it_refuses_to_enter_a_keep_out_or_leave_the_fence(zones):
    navigator = Navigator(AIRFRAME, Winds(2), zones)
    assert refusal(launch(), PARKED, navigator) == "the route enters a keep-out or leaves the fence"


def test_it_may_always_leave_a_keep_out():
    navigator = Navigator(AIRFRAME, Winds(2), Zones((circle(POST[:2], 20, enclosing=True),)))
    way_out = Route(POST, 100.0).held(103.0).then(OPEN.home(POST, (0.0, 0.0), 30))
    assert refusal(replace(revision(), route=way_out), ALOFT, navigator) is None
