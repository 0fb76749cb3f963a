import math
import random

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from roost_protocol.flight import boundary, paths
from roost_protocol.flight.pacing import pace
from roost_protocol.flight.paths import Roadmap
from roost_protocol.flight.zones import Hazard, Zones, circle

BLOCK = ((-20, -50), (20, -50), (20, 50), (-20, 50))
SPIKE = ((60, 0), (150, -10), (150, 10))
NOTCHED = ((-200, -200), (200, -200), (200, 200), (30, 200), (0, 90), (-30, 200), (-200, 200))
ZONES = Zones((BLOCK, SPIKE, circle((-30, 40), 30, enclosing=True)), NOTCHED)
OPEN = shapely.Polygon(NOTCHED).difference(shapely.union_all([shapely.Polygon(ring) for ring in ZONES.keep_outs]))
spots = st.tuples(st.integers(-210, 210), st.integers(-210, 210))


@given(spots, spots)
def test_paths_keep_the_margin(start, goal):
    roadmap = Roadmap(ZONES, 4)
    assume(roadmap.is_free(start) and roadmap.is_free(goal) and start != goal)
    line = shapely.LineString(roadmap.path(start, goal))
    assert OPEN.contains(line)
    assert OPEN.boundary.distance(line) >= 4 - 1e-6


@given(spots)
def test_what_is_free(spot):
    point = shapely.Point(spot)
    assert Roadmap(ZONES, 4.3).is_free(spot) == (OPEN.contains(point) and OPEN.boundary.distance(point) >= 4.3)


def test_it_takes_the_shorter_side():
    path = Roadmap(Zones((BLOCK,)), 4).path((-100, 10), (100, 10))
    assert path == ((-100, 10), pytest.approx((-24.5, 54.5)), pytest.approx((24.5, 54.5)), (100, 10))


def test_a_keep_out_may_be_left_but_not_entered():
    roadmap = Roadmap(Zones((BLOCK,)), 4)
    assert roadmap.path((15, 0), (100, 30)) == ((15, 0), pytest.approx((24.5, 0)), (100, 30))
    assert roadmap.path((100, 0), (15, 0)) is None
    assert roadmap.permits(pace([(15, 0, 30), (100, 0, 30)], 9))
    assert not roadmap.permits(pace([(-100, 0, 30), (100, 0, 30)], 9))


def test_a_wall_from_fence_to_fence_has_no_way_round():
    wall = ((-5, -300), (5, -300), (5, 300), (-5, 300))
    assert Roadmap(Zones((wall,), NOTCHED), 4).path((-100, 0), (100, 0)) is None


def jagged_bays(count):
    teeth = random.Random(1)
    angles = [math.tau * n / count for n in range(count)]
    reaches = [700 + 400 * math.cos(2 * angle) + teeth.uniform(-30, 30) for angle in angles]
    return tuple((r * math.cos(angle), r * math.sin(angle)) for r, angle in zip(reaches, angles, strict=True))


def winding_river(count):
    bank = [(3000 * n / count, 150 * math.sin(40 * n / count)) for n in range(count)]
    return (*((x, y - 25) for x, y in bank), *((x, y + 25) for x, y in reversed(bank)))


def test_many_edges_give_the_same_answers_as_few():
    fence, rng = jagged_bays(1000), np.random.default_rng(1)
    roadmap = Roadmap(Zones((BLOCK, SPIKE), fence), 4)
    inside = shapely.Polygon(fence, [BLOCK, SPIKE])
    starts, ends = rng.uniform(-700, 700, (2, 500, 2))
    lines = shapely.linestrings(np.stack([starts, ends], axis=1))
    free = shapely.contains_xy(inside, *starts.T) & (inside.boundary.distance(shapely.points(starts)) >= 4)
    assert (roadmap.free(starts @ [1, 1j]) == free).all()
    assert (roadmap.clear(starts @ [1, 1j], ends @ [1, 1j]) == (inside.boundary.distance(lines) >= 4)).all()


@pytest.mark.parametrize(
    ("fence", "start", "goal", "longest"),
    [(jagged_bays(5000), (650, 380), (-650, 380), 1400), (winding_river(2500), (10, 20), (2828, 0), 5200)],
    ids=["jagged", "narrow"],
)
@pytest.mark.slow
def test_a_fence_of_5000_corners(fence, start, goal, longest):
    roadmap = Roadmap(Zones(fence=fence), 4)
    line = shapely.LineString(roadmap.path(start, goal))
    assert shapely.Polygon(fence).contains(line)
    assert shapely.LinearRing(fence).distance(line) >= 4 - 1e-6
    assert line.length < longest
    assert len(roadmap.corners) < 150


def scattered_blocks(seed, hazards=0):
    rng = random.Random(seed)
    places = [(rng.uniform(-200, 200), rng.uniform(-200, 200), rng.uniform(5, 25)) for _ in range(40 + hazards)]
    blocks = tuple(((x, y), (x + side, y), (x + side, y + 2 * side), (x, y + side)) for x, y, side in places[:40])
    risks = tuple(Hazard((x, y), 3 * side, 0.3) for x, y, side in places[40:])
    return Zones(blocks, circle((0, 0), 260, enclosing=False), risks)


@pytest.mark.parametrize("seed", range(3))
def test_a_look_at_the_near_edges_agrees_with_one_at_all(seed, monkeypatch):
    rng, bundled = np.random.default_rng(seed), Roadmap(scattered_blocks(seed), 4)
    monkeypatch.setattr(boundary, "_FEW_EDGES", math.inf)
    plain = Roadmap(scattered_blocks(seed), 4)
    for spread in np.tile([3, 30, 200], 20):
        starts, ends = (rng.uniform(-280, 280, 2) + rng.uniform(-spread, spread, (2, 12, 2))) @ [1, 1j]
        assert (bundled.free(starts) == plain.free(starts)).all()
        assert (bundled.clear(starts, ends) == plain.clear(starts, ends)).all()
        assert (bundled.clear(starts[:1], ends) == plain.clear(starts[:1], ends)).all()


@pytest.mark.parametrize(("seed", "hazards"), [(0, 0), (1, 3)])
def test_a_search_in_an_ellipse_agrees_with_one_over_every_corner(seed, hazards, monkeypatch):
    ends = [tuple(map(tuple, pair)) for pair in np.random.default_rng(seed).uniform(-190, 190, (15, 2, 2)).tolist()]

    def found(few_corners):
        monkeypatch.setattr(paths, "_FEW_CORNERS", few_corners)
        roadmap = Roadmap(scattered_blocks(seed, hazards), 4)
        return [roadmap.path(*pair) for pair in ends]

    plain = found(math.inf)
    assert found(0) == plain
    assert sum(len(path or ()) > 3 for path in plain) >= 3


def test_the_way_out_of_one_keep_out_goes_round_another():
    strip = ((-1000, -80), (1000, -80), (1000, 600), (-1000, 600))
    roadmap, start, goal = Roadmap(Zones((BLOCK, strip)), 4), (0, 100), (0, -150)
    path = roadmap.path(start, goal)
    assert shapely.LineString(path).distance(shapely.Polygon(BLOCK)) >= 4
    assert roadmap.permits(pace([(*turn, 30) for turn in path], 10))
    assert not roadmap.permits(pace([(*start, 30), (*goal, 30)], 10))
