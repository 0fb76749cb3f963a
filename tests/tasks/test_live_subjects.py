"""Customers and intruders whose ways roost learns only as they go."""

import math

import pytest

from roost.feasibility.assessment import problems
from roost_protocol.errors import InputError
from tests.missions import at, built, ring, yard
from tests.stage import on_stage
from tests.strolls import stroll
from tests.truth import Run, job, xy

MET = {"kind": "escort", "id": "walk", "meet": at(120, 0), "start": 60, "altitude": 30}


def nearest(stage, place):
    return min((math.dist(stage.truth[name].position[:2], place) for name in stage.aloft), default=math.inf)


def feed(stage, places, seconds, task="walk"):
    """The distance to the nearest aircraft, at each second."""
    distances = []
    for _, place in zip(range(seconds), places, strict=False):
        distances.append(nearest(stage, place))
        stage.send("position", task=task, point=at(*place))
        stage.run(1)
    return distances


@pytest.mark.parametrize("speeds", [(0, 1.5, 1.5), (0, 1.5, 3)], ids=["walks", "runs"])
def test_a_customer_who_stops_and_turns_is_never_alone_and_is_handed_over(speeds):
    with on_stage(job(MET, count=3, duration=520)) as stage:
        stage.run(60)
        assert max(feed(stage, stroll(1, speeds=speeds), 450)) < 20
        report = stage.finish()
    assert (report.verdict, report.tasks["walk"].gap) == ("pass", 0)
    assert report.tasks["walk"].handovers >= 1


def test_an_escort_outlives_a_restart_and_goes_home_when_the_positions_stop(tmp_path):
    with on_stage(job(MET, count=2, duration=900), tmp_path) as stage:
        stage.run(60)
        places = stroll(2)
        feed(stage, places, 20)
        (escort,) = stage.aloft
        stage.restart_coordinator(after=1.0)
        assert max(feed(stage, places, 40)) < 20
        assert stage.aloft == [escort]
        assert not any(event.__struct_config__.tag == "position" for event in stage.core.events)
        stage.until(lambda: not stage.aloft, 200)
        assert "no position has come" in stage.notices


def test_the_referee_counts_the_gap_of_one_who_outruns_the_aircraft():
    with on_stage(job(MET, count=1, duration=120)) as stage:
        stage.run(60)
        distances = feed(stage, ((120 + 20.0 * n, 0) for n in range(20)), 20)
        report = stage.finish()
    assert report.verdict == "pass"
    assert report.tasks["walk"].gap == pytest.approx(sum(each > 20 for each in distances), abs=3)


def test_a_simulated_live_customer_is_followed_past_a_keep_out():
    track = [at(100, -60), at(100, 80), at(180, 80)]
    customer = {"kind": "escort", "id": "walk", "live": True, "track": track, "speed": 1.5, "start": 60, "altitude": 30}
    data = job(customer, count=2, airspace={"keep_out": [{"at": at(125, 0), "radius": 25}]})
    assert problems(built(data)) == []
    assert Run(data).report.tasks["walk"].gap == 0


def test_a_guard_follows_a_live_intruder_and_its_post_is_filled_again():
    track = [at(70, 121), at(160, 200), at(100, 240)]
    crossing = {"at": 90, "type": "intruder", "task": "ring", "track": track, "speed": 1.5, "live": True}
    run = Run(yard(posts=3, count=5, fleet={"endurance": 1800}, duration=230, events=[crossing]))
    assert run.report.served
    assert all(run.over(run.rows["intruder1"][t].at, t, 30) for t in range(125, 205))
    assert all(run.over(xy(post), 200, 30) for post in ring(3, 140))


def test_only_a_live_escort_takes_positions():
    known = {"kind": "escort", "id": "walk", "track": [at(0, 90), at(90, 90)], "speed": 1, "altitude": 30}
    with pytest.raises(InputError, match="expected a task that follows live positions, found `walk`"):
        built(job(known, events=[{"at": 5, "type": "position", "task": "walk", "point": at(0, 0)}]))
