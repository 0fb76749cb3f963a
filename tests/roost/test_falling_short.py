"""With too few aircraft, roost warns of each gap and gives up the posts that the user would."""

import pytest

from tests.missions import ring, yard
from tests.stage import on_stage
from tests.truth import Run, xy


def test_posts_are_dropped_in_the_order_given():
    order = [3, 1]
    run = Run(yard(posts=3, count=4, station={"full_charge": 300}, task={"drop_order": order}, duration=1100))
    gaps = [sum(not run.over(xy(post), t, 30) for t in range(60, 1100)) for post in ring(3, 140)]
    first, second = (gaps[number - 1] for number in order)
    assert first > second
    assert sum(gaps) == first + second


def test_a_gap_is_foreseen_a_minute_ahead_with_its_end():
    with on_stage(yard(posts=1, count=1, station={"full_charge": 0, "setup": 60})) as stage:
        stage.until(lambda: stage.core.gaps, 300)
        warned, (gap,) = stage.now, stage.core.gaps
        (aircraft,) = stage.truth.values()
        stage.until(lambda: stage.now > 60 and aircraft.position[0] < 120, 400)
        assert (gap.task, gap.part) == ("ring", "1")
        assert warned + 60 < stage.now == pytest.approx(gap.opens, abs=30)
        stage.until(lambda: aircraft.position[0] > 120, 400)
        assert stage.now == pytest.approx(gap.closes, abs=30)


def test_a_fleet_that_is_enough_raises_no_warning():
    with on_stage(yard(posts=2, count=4, duration=700, task={"drop_order": [2]})) as stage:
        stage.until(lambda: stage.core.gaps or stage.now > 700, 800)
        assert stage.core.gaps == ()
        assert stage.finish().served
