"""Steering a search, judged from truth."""

from functools import cache

import pytest

import roost
from roost.feasibility.assessment import problems
from roost_mission.load import parse_event
from roost_protocol.errors import InputError
from roost_tasks.search.spec import Find, LookHere
from tests.missions import at, built
from tests.tasks.test_search import FIELD, box, covered, flown_over, shape, wood
from tests.truth import Run, job

SPOT, CORNER, NEAR = (300, 60), box(250, 40, 350, 100), box(50, -100, 130, -40)


def event(kind, when, **rest):
    return {"at": when, "type": kind, "task": "wood", **rest}


def during(run, since, until):
    part = Run.__new__(Run)
    part.fleet, part.rows = run.fleet, {name: rows[since:until] for name, rows in run.rows.items()}
    return part


@cache
def restarted():
    events = [
        event("find", 50, point=at(*SPOT), note="A glove"),
        event("look", 55, point=at(*SPOT), dwell=15),
        event("search_again", 430, area=NEAR),
        event("look", 430, point=at(100, -70), dwell=5),
    ]
    crashes = [{"at": when, "type": "coordinator_crash", "for": 4} for when in (60, 220, 433)]
    return Run(job(wood(), count=2, events=events, faults=crashes))


def test_a_look_goes_ahead_of_the_lanes_and_is_flown_once_across_restarts():
    run = restarted()
    hovering = [t for t in run.seconds if run.over(SPOT, t, 40, reach=5)]
    assert 15 <= len(hovering) < 30
    assert hovering[0] < 110
    assert covered(during(run, 0, hovering[0]), shape(FIELD)) < 0.6
    assert run.report.tasks["wood"].looks[0] == hovering[0] + 14


def test_a_find_is_in_the_report():
    (found,) = restarted().report.tasks["wood"].finds
    assert (found.t, found.note) == (50, "A glove")


def test_coverage_outlives_a_restart():
    run = restarted()
    assert covered(during(run, 0, 220), shape(FIELD)) > 0.7
    assert covered(during(run, 0, 430), shape(FIELD)) > 0.995
    assert covered(during(run, 224, 430), shape(FIELD)) < 0.65


def test_a_finished_search_is_searched_again_only_where_asked():
    run, figures = restarted(), restarted().report.tasks["wood"]
    assert not any(run.rows[name][429].aloft for name in run.fleet)
    assert covered(during(run, 430, None), shape(NEAR)) > 0.995
    assert flown_over(during(run, 430, None), shape(box(170, -100, 350, 100))) == 0
    assert figures.served
    assert (len(figures.again), len(figures.looks)) == (1, 2)


def test_a_part_that_goes_first_turns_a_flight_under_way():
    run = Run(job(wood(), count=1, events=[event("search_first", 45, area=CORNER)]))
    assert run.rows[run.fleet[0]][45].aloft
    assert covered(during(run, 0, 45), shape(CORNER)) == 0
    assert covered(during(run, 0, 140), shape(CORNER)) > 0.99
    assert covered(during(run, 0, 140), shape(FIELD)) < 0.5
    assert run.report.served


def test_a_trail_that_comes_late_does_not_count_for_what_was_forgotten_since():
    silence, strip = [{"at": 20, "type": "link_down", "for": 70}], box(80, -10, 180, 10)
    run = Run(job(wood(box(50, -30, 350, 30)), count=1, events=[event("search_again", 85, area=strip)], faults=silence))
    assert covered(during(run, 20, 85), shape(strip)) > 0.5
    assert run.report.tasks["wood"].again[0] > 0.995


def test_the_referee_finds_out_what_was_not_done():
    events = [event("look", 30, point=at(*SPOT)), event("search_again", 20, area=NEAR), {"at": 25, "type": "recall"}]
    report = roost.rehearse(built(job(wood(searched=[FIELD]), count=1, duration=60, events=events)))
    figures = report.tasks["wood"]
    assert (figures.earlier, figures.looks, figures.served) == (1, (None,), False)
    assert figures.again[0] < 0.5


@pytest.mark.parametrize("closes", [0, 12])
def test_a_look_waits_for_a_keep_out_that_will_end(closes):
    closure = {"at": closes, "type": "keep_out", "zone": box(250, 20, 350, 100), "for": 60}
    events = [closure, event("look", 10, point=at(*SPOT), dwell=5)]
    report = roost.rehearse(built(job(wood(searched=[FIELD]), count=1, events=events)))
    assert (report.refused, report.breaches) == ((), ())
    assert report.tasks["wood"].looks[0] > closes + 60


FENCED = job(wood(holes=[CORNER]), count=1, airspace={"keep_out": [box(0, 200, 50, 250)]})
IMPOSSIBLE = [
    ({"type": "look", "point": at(20, 220)}, "keep.out"),
    ({"type": "look", "point": at(9000, 0)}, "no aircraft can"),
    ({"type": "look", "point": at(90, 0), "dwell": "50 min"}, "no aircraft can"),
    ({"type": "search_first", "area": box(400, 0, 450, 50)}, "no ground in common"),
    ({"type": "search_again", "area": box(280, 60, 320, 80)}, "no ground in common"),
]


@pytest.mark.parametrize(("request_", "reason"), IMPOSSIBLE)
def test_an_impossible_request_is_refused_whether_sent_or_written(request_, reason):
    sent = request_ | {"task": "wood"}
    with pytest.raises(InputError, match=reason):
        parse_event(sent, built(FENCED), 10.0)
    (problem,) = problems(built(FENCED | {"events": [sent | {"at": 0}]}))
    assert problem.startswith(f"{sent['type']} is refused: wood: ")
    assert reason.replace(".", "-") in problem


def test_a_look_must_be_inside_the_fence_and_a_find_may_be_anywhere():
    mission, sent = built(job(wood(), airspace={"fence": box(-99, -150, 400, 150)})), {"task": "wood"}
    with pytest.raises(InputError, match="point: it is outside the fence"):
        parse_event(sent | {"type": "look", "point": at(0, 200)}, mission, 5.0)
    assert parse_event(sent | {"type": "find", "point": at(0, 200)}, mission, 5.0) == Find(
        point=(0, 200), at=5, task="wood"
    )
    look = parse_event(sent | {"type": "look", "point": at(0, 99)}, mission, 5.0)
    assert look == LookHere(point=(0, 99), dwell=30, at=5, task="wood")


def with_camera(**camera):
    return {key: value for key, value in wood(camera=camera).items() if key != "swath"}


def test_a_camera_gives_the_swath():
    assert built(job(with_camera(fov=90, overlap="25%"))).tasks[0].swath == pytest.approx(60)
    assert built(job(with_camera(fov="90 deg"))).tasks[0].swath == pytest.approx(64)


@pytest.mark.parametrize(
    ("task", "cause"),
    [
        (wood(camera={"fov": 60}), "swath: expected either a `swath` or a `camera`, found both"),
        (with_camera() | {"camera": None}, "swath: missing; expected a length"),
        (with_camera(fov=180), "camera.fov: expected an angle from"),
        (with_camera(fov=60, overlap=20), "did you mean `20%`"),
    ],
)
def test_a_search_has_one_good_swath_or_camera(task, cause):
    with pytest.raises(InputError) as caught:
        built(job(task))
    (line,) = str(caught.value).splitlines()
    assert cause in line
