import pytest

from roost_mission import model
from roost_mission.service import dock_depth
from roost_protocol.flight.config import Airframe, Extent
from roost_tasks.perimeter.spec import Intruder, Perimeter, intruder_due, neighbours

RING = Perimeter(id="ring", altitude=40, posts=((0, 0), (800, 0), (800, 800), (0, 800)))
MISSION = model.Mission(
    name="m",
    origin=(47, 8),
    stations=(),
    vehicles=(
        model.Vehicle("slow", "base", 0, Airframe(12, 600, 0.2)),
        model.Vehicle("vague", "base", 1, Airframe(20, 600, 0.2, Extent(2, 3))),
    ),
    tasks=(RING,),
)


@pytest.mark.parametrize(("crossing", "posts"), [((300, -20), (0, 1)), ((790, 500), (1, 2)), ((10, 400), (3, 0))])
def test_neighbours(crossing, posts):
    assert neighbours(RING, crossing) == posts


def test_a_lone_post_is_both_neighbours():
    assert neighbours(Perimeter(id="gate", altitude=40, posts=((0, 0),)), (50, 0)) == (0, 0)


@pytest.mark.parametrize(("speed", "due"), [(1.5, 100 + 20 + 600 / 8), (30, 100 + 20 + 600)])
def test_the_slowest_vehicle_chases_from_the_farther_post(speed, due):
    intruder = Intruder(at=100, task="ring", track=((200, 0), (200, 99)), speed=speed)
    assert intruder_due(MISSION, RING, intruder) == pytest.approx(due)


def test_even_a_near_intruder_leaves_time_to_follow():
    gate = Perimeter(id="gate", altitude=40, posts=((0, 0), (40, 0)))
    assert intruder_due(MISSION, gate, Intruder(at=100, task="gate", track=((20, 0), (20, 9)), speed=1)) == 145


def test_the_dock_allows_for_the_worst_accuracy():
    assert dock_depth(MISSION) == 5 + 4 + 2
