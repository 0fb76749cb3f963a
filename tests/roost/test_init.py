import json
from dataclasses import replace
from pathlib import Path

import pytest
import shapely
from jsonschema import Draft7Validator
from ruamel.yaml import YAML
from typer.testing import CliRunner

from roost.cli import app
from roost.feasibility.assessment import problems
from roost.starter.draft import starters
from roost_mission.load import load, parse
from roost_protocol.errors import InputError
from roost_tasks.escort.spec import Escort
from roost_tasks.perimeter.spec import Perimeter
from roost_tasks.search.spec import Search
from roost_tasks.visit.spec import Visit

BOX = [[8.540, 47.390], [8.542, 47.390], [8.542, 47.391], [8.540, 47.391]]
HORSESHOE = [
    [8.54 + x / 1000, 47.39 + y / 1000] for x, y in ((0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3))
]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def roost(*words):
    return CliRunner().invoke(app, words, catch_exceptions=False)


def polygon(ring):
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}


def write_map(path, **geometries):
    features = [{"type": "Feature", "properties": {"name": n}, "geometry": g} for n, g in geometries.items()]
    Path(path).write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize("job", starters())
def test_each_template_is_feasible_and_fits_its_schema(job):
    assert "roost run mission.yaml" in roost("init", "--template", job).stdout
    assert problems(load("mission.yaml", for_flight=True)) == []
    text = Path("mission.yaml").read_text()
    schema = Path(text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")).read_text()
    assert schema == roost("schema").stdout
    Draft7Validator(json.loads(schema)).validate(YAML(typ="safe").load(text))


def test_the_commented_keys_can_be_switched_on():
    text = starters()["visit"].sample.text()
    for start in ("fence", "keep_out", "  - {", "faults", "duration", "every"):
        text = text.replace(f"# {start}", start)
    mission = parse(text)
    assert all((mission.airspace.zones.fence, mission.airspace.zones.keep_outs, mission.faults, mission.duration))


def test_it_overwrites_only_by_force():
    Path("mission.yaml").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        roost("init")
    assert Path("mission.yaml").read_text() == "mine"
    roost("init", "--force")
    assert load("mission.yaml").name == "First watch"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--template", "serch"], "did you mean `search`"),
        (["--name", "Yard"], "needs --map"),
        (["two.geojson", "--force"], "goes after --map"),
        (["."], "is a folder"),
        (["two.geojson/m.yaml"], "cannot be made a folder"),
        (["x" * 300 + ".yaml"], "cannot be written"),
        (["--map", "nowhere.kml"], "nowhere.kml"),
        (["--map", "two.geojson"], "2 polygons.*--name: `Yard`, `Cross`"),
        (["--map", "two.geojson", "--name", "Yrad"], "did you mean `Yard`"),
        (["--map", "two.geojson", "--name", "Cross"], "cross"),
        (["--map", "two.geojson", "--template", "tanker"], "takes no --map"),
    ],
)
def test_bad_requests_write_nothing(words, cause):
    write_map("two.geojson", Yard=polygon(BOX), Cross=polygon([BOX[0], BOX[2], BOX[1], BOX[3]]))
    with pytest.raises(InputError, match=cause):
        roost("init", *words)
    assert [path.name for path in Path().iterdir()] == ["two.geojson"]


@pytest.mark.parametrize(
    ("geometry", "flags", "task"),
    [
        (polygon(BOX), [], Perimeter),
        (polygon(BOX), ["--template", "search"], Search),
        ({"type": "LineString", "coordinates": BOX}, [], Escort),
        ({"type": "MultiPoint", "coordinates": [[179.999, -16.8], [-179.999, -16.8]]}, [], Visit),
    ],
)
def test_a_map_becomes_a_feasible_mission(geometry, flags, task):
    write_map("site.geojson", Site=geometry)
    assert roost("init", "plans/m.yaml", "--map", "site.geojson", *flags).exit_code == 0
    assert '{file: "../site.geojson"}' in Path("plans/m.yaml").read_text()
    mission = load("plans/m.yaml", for_flight=True)
    assert (type(mission.tasks[0]), problems(mission)) == (task, [])


def test_names_stay_text_and_the_station_is_inside_the_area():
    name, file = 'no", x: [$count} #\\', "a: b, #1\u00a0$name.geojson"
    write_map(file, **{name: polygon(HORSESHOE), "other": polygon(BOX)})
    roost("init", "--map", file, "--name", name, "--template", "search")
    mission = load("mission.yaml")
    assert mission.name == name
    assert shapely.Polygon(mission.tasks[0].area).contains(shapely.Point(mission.stations[0].at))


def test_a_plans_exclusions_are_kept_out_of():
    def ring(size, inclusion):
        corners = [[47.39 + y * size, 8.54 + x * size] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
        return {"inclusion": inclusion, "polygon": corners}

    fence = {"polygons": [ring(0.002, True), ring(0.0003, False)], "circles": []}
    Path("f.plan").write_text(json.dumps({"fileType": "Plan", "geoFence": fence, "mission": {"items": []}}))
    assert roost("init", "--map", "f.plan", "--template", "visit", "--name", "polygon 1").exit_code == 0
    assert len(load("mission.yaml").airspace.zones.keep_outs) == 1


@pytest.mark.parametrize("name", ["null", "010", "\u201cYard\u201d", "*a", "Zürich 🚁"])
def test_any_name_reads_back(name):
    assert parse(replace(starters()["visit"].sample, name=name).text()).name == name


def test_work_out_of_reach_is_written_with_the_reason():
    write_map("far.geojson", Masts={"type": "MultiPoint", "coordinates": [[8.5, 47.0], [8.5, 47.7]]})
    result = roost("init", "--map", "far.geojson")
    assert (result.exit_code, "not feasible" in result.stdout) == (1, True)
    assert problems(load("mission.yaml"))
