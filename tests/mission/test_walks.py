from roost_mission.model import Tanker
from roost_mission.walks import walk

WALK = walk([(0, 0), (100, 0), (100, 50)], speed=2, start=10)


def rerouted(at, *track, speed=None):
    return WALK.rerouted(at, track, speed)


def test_a_walker_waits_walks_and_stays():
    assert (WALK.begins, WALK.ends) == (10, 85)
    places = [WALK.position(t) for t in (0, 10, 35, 60, 70, 85, 999)]
    assert places == [(0, 0), (0, 0), (50, 0), (100, 0), (100, 20), (100, 50), (100, 50)]


def test_a_reroute_under_way_keeps_the_past():
    turned = rerouted(35, (50, 40), speed=4)
    assert [turned.position(t) for t in (20, 35, 40)] == [(20, 0), (50, 0), (50, 20)]
    assert (turned.begins, turned.ends, turned.speed) == (10, 45, 4)


def test_a_reroute_at_a_corner_that_begins_with_that_corner():
    turned = rerouted(60, (100, 0), (140, 0))
    assert ([turned.position(t) for t in (60, 70)], turned.ends) == ([(100, 0), (120, 0)], 80)


def test_a_reroute_before_setting_off_replaces_the_track():
    assert rerouted(5, (7, 0), (7, 20)) == walk([(7, 0), (7, 20)], speed=2, start=10)
    still = rerouted(5, (7, 0))
    assert (still.ends, still.position(0), still.position(50)) == (10, (7, 0), (7, 0))


def test_one_who_has_arrived_stays():
    assert rerouted(85, (0, 0)) == WALK


def test_a_tanker_goes_round_and_round():
    lap = Tanker("t", ((0, 0), (30, 0), (30, 40)), altitude=80, speed=2, service=30).circuit
    assert lap.ends == 60
    assert [lap.position(t) for t in (0, 47.5, 60, 605)] == [(0, 0), (15, 20), (0, 0), (10, 0)]
