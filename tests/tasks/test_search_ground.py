"""Corridors, slopes and likely ground: what a mission may say, and the lanes and the order that follow from it."""

import json
from types import SimpleNamespace as Fake

import numpy as np
import pytest
import shapely

import roost
from roost_mission.shapes.patches import as_ground, ground_of_area
from roost_protocol.errors import InputError
from roost_protocol.flight.config import Extent
from roost_protocol.flight.frame import Frame
from roost_protocol.flight.ground import ground_of
from roost_protocol.flight.paths import roadmap
from roost_protocol.flight.terrain import FLAT, HEIGHT_STEP, Terrain
from roost_protocol.flight.zones import Zones
from roost_tasks.search.courses import first_lanes
from roost_tasks.search.footprint import Footprint
from roost_tasks.search.grid import Grid
from roost_tasks.search.likelihood import Likelihood
from roost_tasks.search.ordering import Ordering
from roost_tasks.search.probability import Searched, chances
from tests.missions import at, built
from tests.tasks.test_search import box
from tests.truth import job

FRAME = Frame(47.1, 8.2)
RADIUS = 15.0
TRAIL = [(60, 60), (300, 120), (480, 300), (450, 560)]


def mission(**keys):
    return job({"kind": "search", "id": "wood", "swath": 40, "altitude": 40, **keys})


def search(**keys):
    return built(mission(**keys)).tasks[0]


def lanes(task, ground=FLAT):
    grid = Grid(task, 2.0)
    found = first_lanes(task, grid, grid.open_cells(Zones()), RADIUS, roadmap(Zones(), 4.0), ground)
    lines = shapely.MultiLineString([[(point.real, point.imag) for point in stroke] for stroke in found])
    assert ground_of_area(task.shape).difference(lines.buffer(RADIUS + grid.cell)).area < 5
    return found


def length(strokes):
    return sum(abs(end - start) for start, end in strokes)


def hills(height):
    north, east = np.mgrid[-200:801:20, -200:801:20]
    heights = (height(east, north) / HEIGHT_STEP).astype("<i2")
    return ground_of(Terrain((-200.0, -200.0), 20.0, len(east), heights.tobytes()))


@pytest.mark.parametrize(("width", "count"), [(25, 1), (50, 2), (80, 3)])
def test_a_corridors_lanes_follow_its_line(width, count):
    task, line = search(area={"along": [at(*point) for point in TRAIL], "width": width}), shapely.LineString(TRAIL)
    assert ground_of_area(task.shape).symmetric_difference(line.buffer(width / 2, cap_style="flat")).area < 20
    assert length(lanes(task)) == pytest.approx(count * line.length, rel=0.03)


def test_lanes_do_not_follow_the_jitter_of_a_recorded_track():
    jitter = np.random.default_rng(1).normal(0, 1.2, 200)
    task = search(area={"along": [at(5 * n, 100 + aside) for n, aside in enumerate(jitter.tolist())], "width": 50})
    assert len(lanes(task)) < 30


def test_the_inside_of_a_circular_trail_is_not_searched():
    task = search(area={"along": {"at": at(0, 300), "radius": 200}, "width": 50})
    assert ground_of_area(task.shape).area == pytest.approx(2 * np.pi * 200 * 50, rel=0.01)


@pytest.mark.parametrize(
    "height", [lambda east, north: 0.3 * east, lambda east, north: -0.3 * np.hypot(east - 300, north - 150)]
)
def test_lanes_follow_the_contours(height):
    task, ground = search(area=box(0, 0, 600, 300)), hills(height)

    def climb(strokes):
        return sum(abs(rise) for a, b in strokes for rise in ground.rises((a.real, a.imag), (b.real, b.imag)))

    along_contours, straight = lanes(task, ground), lanes(task)
    assert climb(along_contours) < 0.3 * climb(straight)
    assert length(along_contours) < 1.3 * length(straight)


def test_less_is_seen_uphill():
    task = search(area=box(0, 0, 600, 300))
    grid, exact = Grid(task, 0.0), Extent(0.0, 0.0)
    footprint, seen = Footprint(task, grid, hills(lambda east, north: 0.5 * north)), grid.blank()
    footprint.paint(seen, (100, 150, 40), (500, 150, 40), exact)
    aside = grid.all_centres()[seen].imag - 150
    uphill = 20 / (1 + 0.5 * 20 / 40)  # where the edge of the picture meets the slope
    assert uphill - 2 * grid.cell < aside.max() < uphill - grid.cell / 2
    assert -aside.min() > aside.max()
    assert footprint.radius(40, exact, footprint.slope(seen, 1.0)) == pytest.approx(aside.max(), abs=grid.cell / 2)


def test_a_camera_that_is_too_low_sees_less():
    task = search(area=box(0, 0, 600, 300), swath=None, camera={"fov": 60, "overlap": 0})
    grid = Grid(task, 0.0)
    Footprint(task, grid, FLAT).paint(seen := grid.blank(), (100, 150, 28), (500, 150, 28), Extent(0.0, 0.0))
    assert 8 < abs(grid.all_centres()[seen].imag - 150).max() < 28 * np.tan(np.pi / 6)


def drawn(corners, **properties):
    """As CalTopo exports a shape, with a height and a time in each position."""
    places = [[*reversed(FRAME.to_global(corner["east"], corner["north"])), 0, 0] for corner in corners]
    is_line = len(places) == 2
    geometry = {
        "type": "LineString" if is_line else "Polygon",
        "coordinates": places if is_line else [places + places[:1]],
    }
    return {"type": "Feature", "id": "5f1c", "geometry": geometry, "properties": {"class": "Assignment", **properties}}


def from_caltopo(folder, first, second, *others, **keys):
    others = [{"type": "Feature", "geometry": None, "properties": {"class": "Folder", "title": "Day 1"}}, *others]
    features = [drawn(box(0, 100, 100, 200), **first), drawn(box(100, 100, 300, 200), **second), *others]
    (folder / "map.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (folder / "mission.yaml").write_text(json.dumps(mission(likely={"file": "map.json", **keys})))
    return roost.load(folder / "mission.yaml").tasks[0]


@pytest.mark.parametrize(
    ("first", "second", "keys"),
    [
        ({"title": "AA", "description": "Creek bed.\nPOA: 50%"}, {"title": "AB (POA 50 %)"}, {}),
        ({"title": "AA", "POA": 50}, {"title": "", "letter": "AB", "poa": "50,0"}, {}),
        ({"title": "AA", "probability": 0.5}, {"title": "AB"}, {}),
        ({"title": "AA", "priority": "HIGH"}, {"title": "AB", "priority": "MEDIUM"}, {}),
        ({"title": "AA", "poa": 0.9}, {"title": "AB"}, {"probabilities": {"aa": "50%", "AB": "0.5"}}),
    ],
    ids=["words", "attributes", "the rest", "priorities", "typed"],
)
def test_segments_come_from_caltopo(tmp_path, first, second, keys):
    task = from_caltopo(
        tmp_path, first, second, drawn(box(0, 900, 50, 950), title="Car park", **{"class": "Shape"}), **keys
    )
    assert [(each.name, round(each.probability, 3)) for each in task.segments] == [("AA", 0.5), ("AB", 0.5)]
    assert ground_of_area(task.shape).area == pytest.approx(30_000, rel=0.005)


def test_a_line_assignment_needs_a_width(tmp_path):
    shapes = {"poa": "10%"}, {"poa": "20%"}, drawn([at(0, 300), at(200, 300)], title="Ridge", poa="70%")
    with pytest.raises(InputError, match=r"Ridge. is a line; add the `width`"):
        from_caltopo(tmp_path, *shapes)
    assert as_ground(from_caltopo(tmp_path, *shapes, width=30).segments[2].ground).area == pytest.approx(6000, rel=0.01)


@pytest.mark.parametrize(
    ("first", "keys", "told"),
    [
        ({}, {}, "no segment has a probability"),
        ({"poa": "high"}, {}, "expected a probability such as 30%"),
        ({"description": "POA -5%"}, {}, "expected a probability such as 30%"),
        ({"poa": "80%"}, {"probabilities": {"AB": "40%"}}, "add up to 120%"),
        ({}, {"probabilities": {"AC": "40%"}}, "AC"),
    ],
)
def test_a_wrong_map_is_refused(tmp_path, first, keys, told):
    with pytest.raises(InputError, match=told):
        from_caltopo(tmp_path, {"title": "AA", **first}, {"title": "AB"}, **keys)


def rings(*pairs):
    return {"last_known": at(0, 0), "rings": [{"radius": radius, "probability": within} for radius, within in pairs]}


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({}, "area: missing"),
        ({"area": {"along": box(0, 0, 9, 9)}}, "width: missing"),
        ({"likely": rings((100, 0.5), (200, 0.25))}, "includes the smaller ones"),
        ({"likely": rings((9000, 0.5))}, "expected an `area` of at most 100 km²"),
        ({"likely": rings((100, 0.5)), "area": box(500, 0, 600, 90)}, "no ground in common"),
    ],
)
def test_wrong_keys_are_refused(keys, told):
    with pytest.raises(InputError, match=told):
        search(**keys)


def test_rings_are_cumulative_and_the_area_beyond_them_has_the_rest():
    task = search(likely=rings((200, 0.75), (100, 0.5)), area=box(-300, -300, 300, 300))
    names = ["Within 100 m", "100 to 200 m", "The rest of the area"]
    assert [(each.name, each.probability) for each in task.segments] == list(zip(names, [0.5, 0.25, 0.25], strict=True))


def test_a_pass_that_finds_nothing_moves_the_other_segment_first():
    west, east = box(-300, 100, 0, 400), box(0, 100, 300, 400)
    task = search(likely=[{"area": west, "probability": 0.2}, {"area": east, "probability": 0.8}], detection=0.95)
    grid = Grid(task, 2.0)
    likely = Likelihood(task, grid)
    ordering = Ordering(likely, grid, RADIUS, Fake(cruise=10.0, seconds=lambda chain: length(chain) / 10))

    def first_third():
        (chain,) = ordering.chains(lanes(task), grid.open_cells(Zones()), [0j])
        return np.mean([(start + end).real / 2 for start, end in chain[: len(chain) // 3]])

    assert first_third() > 100
    likely.note_pass(grid.cells_in(shapely.box(0, 100, 300, 400)))
    assert first_third() < -100


def test_the_chances_follow_bayes_rule():
    odds = chances([Searched("twice", 0.5, [0, 0, 1]), Searched("half", 0.3, [0.5, 0.5])], detection=0.6)
    assert [each.pod for each in odds.segments] == [0.84, 0.3]
    assert (odds.pos, odds.pod) == (0.51, 0.6375)
    now = [*(each.poa_now for each in odds.segments), odds.elsewhere_now]
    assert now == pytest.approx([0.08 / 0.49, 0.21 / 0.49, 0.2 / 0.49], abs=1e-4)
