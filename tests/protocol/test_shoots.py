"""Where photos fall along a route, and what the wire lets through of them."""

import math
from itertools import pairwise

import pytest
from msgspec.structs import replace

from roost_protocol.flight.pacing import pace
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import Shoot, shots
from roost_protocol.links.messages import Beacon, Capture, Order
from roost_protocol.links.plausibility import is_plausible
from roost_protocol.links.wire import Accepted
from tests.protocol.test_wire import REPORT, pair

LANE = pace([(0, 0, 30), (100, 0, 30)], 10)
CAPTURE = Capture((1, 2, 3), 9.0, (1.0, 2.0, 30.0), "wood", None, ((0.0, 2.0), (9.0, 2.0)), taken=True, file="a.jpg")


def test_photos_are_evenly_apart_though_the_speed_is_not_and_their_stretches_leave_no_gap():
    row = list(shots([Shoot(every=30)], LANE))
    assert [LANE.position(shot.at)[0] for shot in row] == pytest.approx([12.5, 37.5, 62.5, 87.5])
    assert all(a.stretch[1] == b.stretch[0] for a, b in pairwise(row))
    assert (row[0].stretch[0], row[-1].stretch[1]) == ((0, 0), (100, 0))
    assert [shot.outermost for shot in row] == [True, False, False, True]


def test_a_row_goes_on_from_where_it_had_got_to():
    row = list(shots([Shoot(every=25)], LANE))
    assert [shot.at for shot in shots([Shoot(every=25)], LANE, row[1].until)] == pytest.approx([row[2].at, row[3].at])
    assert not list(shots([Shoot(every=25)], LANE, row[-1].until))


def test_a_way_of_no_length_has_one_photo():
    (shot,) = shots([Shoot(2, 5, 30)], Route((4, 4, 30), 0).held(9))
    assert (shot.at, shot.until, shot.stretch) == (2, 5, ((4, 4), (4, 4)))


@pytest.mark.parametrize(
    "absurd",
    [
        {"t": 1e300},
        {"position": (0.0, 1e200, 0.0)},
        {"stretch": ((0.0, 0.0), (1e9, 0.0))},
        {"heading": 361.0},
        {"altitude": 1e12},
        {"site": -1},
        {"index": 2**63},
        {"id": (1, 1, 2**63)},
        {"file": "x" * 206},
    ],
)
def test_an_absurd_capture_is_dropped_with_its_report(absurd):
    (ground, agent), sound = pair(), replace(REPORT, captures=(CAPTURE,))
    assert ground.open(agent.seal(replace(REPORT, captures=(replace(CAPTURE, **absurd),)))) is None
    assert ground.open(agent.seal(replace(REPORT, captures=(CAPTURE,) * 33))) is None
    assert ground.open(agent.seal(sound)) == Accepted("a", sound)


@pytest.mark.parametrize(
    ("shoot", "passes"),
    [(Shoot(1, 2, 30), True), (Shoot(1, 2, 1e-9), False), (Shoot(2, 1), False), (Shoot(1, math.inf), False)],
)
def test_an_absurd_shoot_is_dropped_with_its_order(shoot, passes):
    assert is_plausible(Beacon(1, 1, order=Order((1, 1), (0, 0), 1, LANE, shoots=(shoot,)))) == passes
