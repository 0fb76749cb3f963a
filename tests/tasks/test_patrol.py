import math
from itertools import pairwise

import pytest
import shapely

from roost.feasibility.assessment import problems
from roost.feasibility.dry_run import _PaperFleet
from roost_coordinator.kernel.core import CoordinatorCore
from roost_protocol.errors import InputError
from tests.missions import at, built
from tests.stage import on_stage
from tests.truth import Run, job, xy

SQUARE = [at(-120, -120), at(120, -120), at(120, 120), at(-120, 120), at(-120, -120)]
PYLON = {"at": at(0, 120), "radius": 8}


def fence(line=SQUARE, every=130, **keys):
    return {"kind": "patrol", "id": "fence", "altitude": 30, "line": line, "every": every, **keys}


def longest_unseen(run, line, until):
    points = shapely.LineString(map(xy, line)).segmentize(25).coords
    seen = ([t for t in range(180, until) if run.over(point, t, 30)] for point in points)
    return max(b - a - 1 for times in seen for a, b in pairwise([179, *times, until]))


def test_a_loop_is_kept_seen_across_a_relief_and_round_keep_outs_on_the_line():
    crane = {"at": 200, "type": "keep_out", "zone": {"at": at(120, 0), "radius": 7}}
    run = Run(job(fence(), count=2, duration=480, airspace={"keep_out": [PYLON]}, events=[crane]))
    figures = run.report.tasks["fence"]
    assert (run.report.served, figures.closed, all(map(run.flights, run.fleet))) == (True, 0, True)
    assert figures.revisit - 3 <= longest_unseen(run, SQUARE, 480) <= figures.revisit <= 130


@pytest.mark.parametrize(
    ("task", "count"),
    [
        (fence(every="15 min"), 1),
        (fence([at(-150, 60), at(150, 60)], every=90), 2),
        (fence([at(-600, 60), at(0, 200), at(600, 60)], every=300), 2),
        (fence({"at": at(0, 0), "radius": 400}, every=200), 4),
        (fence(every=240, unpredictable=True), 3),
    ],
    ids=["lands between laps", "there and back", "one way", "two at once", "unpredictable"],
)
def test_check_passes_the_fewest_aircraft_and_no_fewer(task, count):
    assert problems(built(job(task, count=count, duration=1500))) == []
    assert count == 1 or problems(built(job(task, count=count - 1, duration=1500)))


def booked_work(seed, seconds=1500):
    """As the coordinator books it for aircraft that fly their orders exactly."""
    mission = built(job(fence(every=240, unpredictable=True), count=3, duration=seconds))
    core, fleet, shifts = CoordinatorCore(mission, chance=seed), _PaperFleet(mission, 2.5), {}
    for now in (2.5 * n for n in range(2, int(seconds / 2.5))):
        fleet.advance(now, core)
        for name, beacon in core.step(now, [(n, each.report(now)) for n, each in fleet.aircraft.items()]).beacons:
            fleet.aircraft[name].hear(beacon)
        shifts |= {each.shift.duty.key: each.shift for each in core.fleet.values() if each.shift}
    assert core.agenda.services.shortfalls == {}
    return sorted(shifts.values(), key=lambda shift: shift.begins)


def test_an_unpredictable_patrol_varies_its_timing_and_direction_by_its_seed():
    one, other = booked_work(1), booked_work(2)
    laps = [shapely.LinearRing([leg.to[:2] for leg in each.duty.work.legs]) for each in one[:-1]]
    assert {lap.is_ccw for lap in laps} == {True, False}
    assert len({round((b.begins - a.begins) / 10) for a, b in pairwise(one)}) >= 4
    assert [each.begins for each in one] != [each.begins for each in other]


def test_a_restart_neither_forgets_what_was_seen_nor_flies_it_again(tmp_path):
    with on_stage(job(fence(every=600, photo_every=60), count=2, duration=260), tmp_path) as stage:
        stage.until(lambda: stage.now > 60 and not stage.aloft, 250)
        stage.restart_coordinator()
        report = stage.finish()
    assert (sum(each.flights for each in report.vehicles.values()), report.served) == (1, True)
    assert report.photos["fence"].taken == pytest.approx(math.ceil(930 / 60), abs=1)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (job(fence([at(0, 50), at(9000, 50)], every=900), duration=900), "no vehicle can fly to part of its line"),
        (job(fence(), duration=900, airspace={"fence": {"at": at(0, 0), "radius": 90}}), "outside the fence"),
        (job(fence(photo_every=2), duration=900), "more than one a second"),
    ],
)
def test_check_says_what_no_fleet_can_patrol(data, cause):
    assert cause in problems(built(data))[0]


@pytest.mark.parametrize("keys", [{"every": 5}, {"reach": 2}, {"line": [at(0, 0)]}])
def test_a_patrol_that_means_nothing_is_refused(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        built(job(fence() | keys, duration=900))


def test_check_ends_when_a_patrol_that_goes_on_for_ever_leaves_no_aircraft_for_other_work():
    visit = {"kind": "visit", "id": "mast", "altitude": 30, "sites": [at(0, 50)], "dwell": 240, "start": 300}
    mission = built(job(fence(every=115), visit, count=2, duration="forever"))
    assert problems(mission) == ["the work that never ends leaves no aircraft for the rest"]
