"""The figures of each kind of task, for aircraft that are put where a script says."""

import subprocess
import sys
from itertools import pairwise
from math import cos, pi, sin

import pytest
import shapely
from msgspec.structs import replace

from roost_mission.judging.judges import judge_for
from roost_mission.judging.sky import Seen, Sky
from roost_mission.model import Airspace, CancelTask, NewKeepOut
from roost_mission.walks import walk
from roost_protocol.flight.vectors import sub
from roost_protocol.flight.zones import Zones
from roost_sim.summary import TankerFigures
from roost_tasks.escort.judge import EscortFigures
from roost_tasks.escort.spec import Escort, Reroute
from roost_tasks.patrol.spec import Patrol
from roost_tasks.perimeter.judge import PerimeterFigures
from roost_tasks.perimeter.spec import Intruder, Perimeter
from roost_tasks.response.spec import CallOut, Response
from roost_tasks.search.judge import SearchFigures
from roost_tasks.search.spec import Search
from roost_tasks.visit.judge import VisitFigures
from roost_tasks.visit.spec import Visit
from tests.sim_bridge.bench import box, mission


def watched(task, scripts, seconds, *, height=30.0, **fields):
    """A script gives an aircraft's place at a time, or None when it is away."""

    def seen(name, script, t):
        position = (*script(t), height)
        return Seen(name, position, sub(position, (*(script(t - 1) or script(t)), height)))

    judge = judge_for(mission(tasks=(task,), **fields), task)
    for t in range(seconds + 1):
        judge.sample(t, Sky(seen(f"uav{n}", script, t) for n, script in enumerate(scripts) if script(t)))
    return judge.figures(seconds)


def during(first, end, place):
    return lambda t: (place(t) if callable(place) else place) if first <= t < end else None


def cancel(at):
    return (CancelTask(at=at, task="job"),)


WALK = Escort(id="job", altitude=30, start=10, track=((0.0, 0.0), (200.0, 0.0)), speed=2)
customer = walk(WALK.track, 2, 10).position


@pytest.mark.parametrize(("relief", "gap"), [(50, 0), (60, 0), (67, 7)])
def test_an_escort_is_handed_over(relief, gap):
    figures = watched(WALK, [during(0, 60, customer), during(relief, 111, customer)], 120)
    assert figures == EscortFigures(gap, 1, served=gap == 0)


def test_passing_over_a_customer_is_no_handover():
    scripts = [during(0, 50, customer), during(0, 120, lambda t: (84, 5.0 * (t - 52)))]
    assert watched(WALK, scripts, 120) == EscortFigures(55, 0, served=False)


@pytest.mark.parametrize(
    ("aside", "fields", "gap"),
    [(20, {"height": 45}, 0), (20.1, {}, 101), (0, {"height": 45.1}, 101)],
)
def test_only_a_working_aircraft_within_reach_escorts(aside, fields, gap):
    assert watched(WALK, [lambda t: (customer(t)[0], -aside)], 120, **fields).gap == gap


@pytest.mark.parametrize(
    ("fields", "gap"),
    [({}, 51), ({"duration": 60}, 0), ({"duration": 70}, 10), ({"events": cancel(60)}, 0), ({"events": cancel(5)}, 0)],
)
@pytest.mark.parametrize("stopped", [59, 120])
def test_an_escort_is_owed_to_its_end_even_if_the_run_stops(fields, gap, stopped):
    assert watched(WALK, [during(0, 60, customer)], stopped, **fields).gap == gap


def test_the_gap_follows_a_reroute():
    turn = Reroute(at=60, task="job", track=((100.0, 100.0),))
    assert watched(WALK, [walk(((0, 0), (100, 0), (100, 100)), 2, 10).position], 120, events=(turn,)).gap == 0
    assert watched(WALK, [customer], 120, events=(turn,)).gap == 43


RING = Perimeter(id="job", altitude=30, posts=box(-100, -100, 100, 100))
SOUTH = Intruder(at=200, task="job", track=((0.0, -100.0), (0.0, -300.0)), speed=2)
EAST = Intruder(at=200, task="job", track=((100.0, 0.0), (300.0, 0.0)), speed=2)


def intruded(absences, intruders=(SOUTH,), followed=(245, 301), also=(), duration=500):
    scripts = [during(*followed, walk(i.track, i.speed, i.at).position) for i in intruders]
    for n, post in enumerate(RING.posts):
        left, back = absences.get(n, (999, 999))
        scripts += [during(0, left, post), during(back, 999, post)]
    return watched(RING, [*scripts, *also], 500, events=intruders, duration=duration)


@pytest.mark.parametrize(
    ("absences", "gap", "allowed"),
    [
        ({}, 0, 0),
        ({0: (205, 260)}, 55, 55),
        ({1: (230, 410)}, 180, 180),
        ({1: (230, 411)}, 181, 0),  # held again too late
        ({0: (231, 260)}, 29, 0),  # left too late
        ({0: (199, 260)}, 61, 0),  # left before the intruder came
        ({2: (205, 260)}, 55, 0),  # not a neighbour
        ({0: (205, 260), 1: (210, 220)}, 65, 55),  # both neighbours
    ],
)
def test_an_intruder_is_worth_one_post_for_a_while(absences, gap, allowed):
    assert intruded(absences) == PerimeterFigures(gap, allowed, 0, len(absences), served=gap == allowed)


def test_intruders_that_share_a_neighbour_are_worth_a_post_each():
    figures = intruded({1: (205, 290), 0: (210, 260)}, (SOUTH, EAST))
    assert (figures.gap, figures.gap_for_intruders, figures.served) == (135, 135, True)


def test_an_absence_ends_with_a_new_guard_and_not_with_a_passer_by():
    passing = intruded({0: (205, 300)}, also=[lambda t: (-100, -100 + 10.0 * (t - 250))])
    assert (passing.gap, passing.gap_for_intruders) == (90, 90)
    guarded = intruded({0: (205, 300)}, also=[during(250, 280, RING.posts[0])])
    assert (guarded.gap, guarded.gap_for_intruders) == (65, 45)


@pytest.mark.parametrize(
    ("followed", "duration", "missed"), [((250, 301), 500, 5), ((200, 290), 500, 11), ((200, 290), 290, 0)]
)
def test_an_intruder_is_followed_from_when_it_is_due(followed, duration, missed):
    figures = intruded({}, followed=followed, duration=duration)
    assert (figures.unfollowed, figures.served) == (missed, missed == 0)


@pytest.mark.parametrize(("at", "gap"), [(100, 0), (190, 40)])
def test_a_cancelled_perimeter_owes_nothing_more(at, gap):
    assert watched(RING, [], 300, events=cancel(at), duration=500) == PerimeterFigures(gap, 0, 0, 0, served=gap == 0)


MASTS = Visit(id="job", altitude=30, sites=((0.0, 0.0), (100.0, 0.0)), dwell=10)


@pytest.mark.parametrize(
    ("stays", "finished"),
    [
        ([during(40, 50, (100, 5))], 49),
        ([during(40, 49, (100, 0))], None),
        ([during(40, 60, (100, 5.1))], None),
        ([during(40, 46, (100, 0)), during(47, 55, (100, 0))], None),
        ([during(40, 46, (100, 0)), during(40, 46, (100, 1))], None),
    ],
)
def test_a_site_wants_its_dwell_on_end(stays, finished):
    done = finished is not None
    assert watched(MASTS, [during(5, 20, (0, 0)), *stays], 99) == VisitFigures(2, 1 + done, finished, None, served=done)


@pytest.mark.parametrize(
    ("starts", "fields", "revisit", "served"),
    [
        ((0, 100, 200, 300), {"duration": 350}, 90, True),
        ((0, 140, 200, 300), {"duration": 350}, 130, False),
        ((0, 100, 200), {"duration": 350}, 140, False),
        ((0,), {"duration": 350, "events": cancel(100)}, 90, True),
        ((), {"duration": 350, "events": cancel(150)}, 150, False),
        ((), {"duration": 50}, 50, False),
        ((0, 100, 200, 300), {"duration": float("inf")}, 90, True),
    ],
)
def test_a_visit_with_every_is_judged_by_revisit(starts, fields, revisit, served):
    stays = [during(t + 20 * n, t + 20 * n + 10, site) for t in starts for n, site in enumerate(MASTS.sites)]
    figures = watched(replace(MASTS, every=100), stays, 350, **fields)
    assert (figures.revisit, figures.served) == (revisit, served)


def test_a_cancelled_visit_or_search_owes_nothing():
    visit, search = (watched(task, [during(30, 60, (0, 0))], 60, events=cancel(20)) for task in (MASTS, FIELD))
    assert visit == VisitFigures(2, 0, None, None, served=True, stopped=True)
    assert search == SearchFigures(0, served=True, stopped=True)


FIELD = Search(id="job", altitude=30, area=box(0, 0, 400, 100), swath=50)
NORTH_HALF = box(-10, 50, 410, 110)


def lane(north):
    return lambda t: (10.0 * t, north)


@pytest.mark.parametrize(
    ("task", "fields", "coverage"),
    [
        (FIELD, {}, 0.5),
        (FIELD, {"height": 46}, 0),
        (replace(FIELD, holes=(box(100, 50, 300, 100),)), {}, 2 / 3),
        (FIELD, {"airspace": Airspace(Zones((NORTH_HALF,)))}, 1),
        (FIELD, {"airspace": Airspace(Zones(fence=box(-10, -10, 410, 60)))}, 5 / 6),
        (FIELD, {"airspace": Airspace(Zones(fence=box(-20, -20, -10, -10)))}, 1),
        (FIELD, {"events": (NewKeepOut(at=10, zone=NORTH_HALF),)}, 1),
        (FIELD, {"events": (NewKeepOut(at=10, lasts=20, zone=NORTH_HALF),)}, 0.5),
        (FIELD, {"events": (NewKeepOut(at=99, zone=NORTH_HALF),)}, 0.5),
    ],
)
def test_coverage_is_of_what_needs_searching_and_may_be(task, fields, coverage):
    figures = watched(task, [lane(25)], 40, **fields)
    assert (figures.coverage, figures.served) == (pytest.approx(coverage, abs=0.001), coverage == 1)


@pytest.mark.parametrize(("north", "served"), [(75.8, True), (76.2, False)])
def test_a_strip_between_lanes_is_missed(north, served):
    assert watched(FIELD, [lane(25), lane(north)], 40).served == served


def test_nothing_is_seen_while_an_aircraft_is_away():
    figures = watched(FIELD, [lambda t: None if 10 < t < 30 else (10.0 * t, 50)], 40)
    assert figures.coverage == pytest.approx((200 * 50 + pi * 25**2) / 40_000, abs=0.001)


@pytest.mark.parametrize(("size", "swath", "turn"), [(1, 30, 0), (1, 30, 0.7), (30, 200, 0), (30, 20, 0.7)])
def test_coverage_agrees_with_exact_geometry(size, swath, turn):
    def placed(points):
        return tuple(
            (size * (x * cos(turn) - y * sin(turn)), size * (x * sin(turn) + y * cos(turn))) for x, y in points
        )

    area = placed([(0, 0), (900, 0), (900, 200), (400, 150), (300, 600), (0, 600)])
    route = walk(placed((x, 37.0 * n) for n in range(16) for x in (0, 850)[:: (-1) ** n]), 12.0 * size, 0)
    flown = [route.position(t) for t in range(1201)]
    seen = shapely.union_all([shapely.LineString(step).buffer(swath / 2) for step in pairwise(flown)])
    exact = seen.intersection(shapely.Polygon(area)).area / shapely.Polygon(area).area
    figures = watched(replace(FIELD, area=area, swath=swath), [route.position], 1200)
    assert figures.coverage == pytest.approx(exact, abs=0.001)


@pytest.mark.parametrize(
    ("figures", "line"),
    [
        (PerimeterFigures(0, 0, 0, 11, served=True), "gap 0 s, reliefs 11"),
        (PerimeterFigures(50, 40, 3, 2, served=False), "gap 50 s (40 s for intruders), reliefs 2, unfollowed 3 s"),
        (EscortFigures(0, 2, served=True), "gap 0 s, handovers 2"),
        (VisitFigures(5, 4, None, None, served=False), "visited 4 of 5"),
        (VisitFigures(5, 5, 310, 2, served=True), "visited 5 of 5 by 310 s, rounds 2"),
        (SearchFigures(0.9951, served=True), "coverage 99.5%"),
        (TankerFigures(0, ()), "dockings 0"),
        (TankerFigures(7, tuple("abcdefg")), "dockings 7 (a, b, c, d, e, f, ...)"),
    ],
)
def test_summary(figures, line):
    assert figures.summary() == line


def test_heavy_libraries_wait_for_a_task_that_needs_them():
    code = "import sys, roost_sim.simulation; print({'numpy', 'shapely'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_share_is_rounded_down_in_the_terminal_as_in_the_report():
    assert SearchFigures(0.9896, served=False).summary() == "coverage 98.9%"


FENCE = Patrol(((0.0, 0.0), (200.0, 0.0)), 100.0, id="fence", altitude=30.0)
SENSORS = Response(((100.0, 0.0), (0.0, 100.0)), 30.0, 10.0, ("gate", "store"), id="sensors", altitude=30.0)


def passing(start, length=200):
    return during(start, start + length // 10 + 1, lambda t: (10.0 * (t - start), 0.0))


@pytest.mark.parametrize(
    ("starts", "revisit", "overdue"), [((180, 270, 360), 87, 0), ((180, 300, 390), 117, 35), ((), 220, 120)]
)
def test_a_patrol_is_judged_by_its_worst_point_from_when_it_could_be_reached(starts, revisit, overdue):
    figures = watched(FENCE, [passing(t) for t in starts], 400, duration=400)
    assert (figures.revisit, figures.overdue, figures.served) == (revisit, overdue, not overdue)


def test_only_the_depths_of_a_keep_out_excuse_a_patrol():
    halves = [passing(t, 100) for t in (180, 270, 360)]
    closed = (NewKeepOut(box(112, -50, 300, 50), at=0.0),)
    assert not watched(FENCE, halves, 400, duration=400).served
    figures = watched(FENCE, halves, 400, duration=400, events=closed)
    assert (figures.served, figures.closed) == (True, 80)
    assert not watched(FENCE, halves, 400, duration=400, events=(replace(closed[0], lasts=200.0),)).served


@pytest.mark.parametrize(
    ("stay", "response", "served"),
    [((70, 80), 20, True), ((81, 95), 31, False), ((70, 75), 20, False), (None, None, False)],
)
def test_a_call_out_wants_an_aircraft_in_time_and_for_its_dwell(stay, response, served):
    scripts = [during(*stay, (110.0, 10.0))] if stay else []
    figures = watched(SENSORS, scripts, 200, duration=200, events=(CallOut("sensors", "Gate", at=50.0),))
    assert (figures.response, figures.served, figures.call_outs[0].site) == (response, served, "gate")
