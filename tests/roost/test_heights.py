"""Keep-outs with heights and ends, and clearing the sky for a helicopter."""

import math

import pytest

from roost_protocol.errors import InputError
from tests.missions import at, built, ring, yard
from tests.stage import on_stage
from tests.truth import Run, job

CRANE = {"at": at(150, 0), "radius": 50}


def visit(altitude, site=(300, 0)):
    return {"kind": "visit", "id": "mast", "sites": [at(*site)], "altitude": altitude}


@pytest.mark.parametrize(
    ("heights", "altitude", "crosses"),
    [({"below": 40}, 60, True), ({"below": 40}, 30, False), ({"above": 40}, 30, True), ({"above": 40}, 60, False)],
)
def test_a_route_crosses_a_keep_out_only_at_heights_that_are_open(heights, altitude, crosses):
    run = Run(job(visit(altitude), count=1, airspace={"keep_out": [{"zone": CRANE, **heights}]}))
    assert (run.report.served, run.report.excused) == (True, ())
    assert (run.nearest((150, 0)) < 50) == crosses


def test_a_site_under_a_keep_out_that_ends_is_visited_after_it():
    run = Run(job(visit(30, (150, 0)), count=1, airspace={"keep_out": [{"zone": CRANE, "below": 40, "for": 90}]}))
    assert run.report.served
    assert run.nearest((150, 0), until=90) > 50


def test_the_referee_holds_aircraft_to_the_heights():
    closed = {"at": 60, "type": "keep_out", "zone": {"at": at(140, 0), "radius": 40}}
    deaf = {"at": 55, "type": "link_down"}
    for heights, breaks in (({"above": 50}, False), ({"below": 50}, True)):
        run = Run(yard(posts=1, count=1, duration=90, events=[closed | heights], faults=[deaf]))
        assert any(each.rule == "keep_out" for each in run.report.excused) == breaks


def test_a_guard_leaves_a_keep_out_that_closes_its_height():
    closed = {"at": 60, "type": "keep_out", "zone": {"at": at(140, 0), "radius": 40}, "above": 20}
    run = Run(yard(posts=1, count=1, duration=150, events=[closed]))
    assert all(math.dist(row.at, (140, 0)) > 40 or row.alt < 20 for row in run.aloft() if row.t > 85)


@pytest.mark.parametrize("below", [None, 40])
def test_clear_sky_says_how_long_it_takes_and_resume_ends_it(below):
    high = {"kind": "perimeter", "id": "high", "altitude": 80, "posts": ring(3, 140)}
    low = {"kind": "perimeter", "id": "low", "altitude": 25, "posts": [at(0, 220)]}
    with on_stage(job(high, low, count=5, fleet={"endurance": 1500}, duration=420)) as stage:

        def highest():
            return max(aircraft.height for aircraft in stage.truth.values())

        stage.run(100)
        stage.send("clear_sky", **({"below": below} if below else {}))
        promised = stage.core.sky_clear_at
        stage.until(lambda: highest() <= (below or 0), 200)
        assert promised - 12 < stage.now <= promised
        stage.run(60)
        assert highest() <= (below or 0)
        assert bool(stage.aloft) == bool(below)
        stage.send("resume")
        assert stage.core.sky_clear_at is None
        stage.until(lambda: highest() > 75, 120)
        assert stage.finish().verdict == "pass"


@pytest.mark.parametrize(
    ("keep_out", "message"),
    [
        (CRANE | {"below": 40}, r"keep_out\[0\]: with `below`, expected {zone: SHAPE, below: ...}"),
        ({"zone": CRANE, "above": 50, "below": 40}, "which is nowhere"),
    ],
)
def test_mistakes_are_named(keep_out, message):
    with pytest.raises(InputError, match=message):
        built(yard(airspace={"keep_out": [keep_out]}))
