import json
from pathlib import Path
from typing import Annotated

import pytest
from jsonschema import Draft7Validator
from pydantic import Field
from ruamel.yaml import YAML

from roost_mission import resolve
from roost_mission.schema import site
from roost_mission.schema.entry import optional, read_by
from roost_mission.schema.json_schema import mission_schema, sent_schemas
from roost_mission.schema.values import one_of, time

ROOT = Path(__file__).parents[2]
DOCUMENTED = (ROOT / "docs/reference/mission.md").read_text().split("```yaml\n")[1].split("```")[0]
EXAMPLES = {path.name: path.read_text() for path in ROOT.glob("examples/*.yaml")} | {"documented": DOCUMENTED}
SCHEMA = json.loads(json.dumps(mission_schema()))
FENCE = "fence: {at: {east: 0, north: 0}, radius: 400 m}"


def accepts(text):
    return Draft7Validator(SCHEMA).is_valid(YAML(typ="safe").load(text))


def mappings(data):
    if isinstance(data, dict):
        yield data
    if isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from mappings(item)


def test_it_is_a_schema_of_the_keys_that_are_read():
    Draft7Validator.check_schema(SCHEMA)
    assert SCHEMA["properties"].keys() == {*resolve._REQUIRED, *resolve._OPTIONAL}
    assert SCHEMA["required"] == list(resolve._REQUIRED)


def test_every_key_says_what_it_takes():
    for holder in mappings(SCHEMA):
        for key, schema in holder.get("properties", {}).items():
            assert schema.keys() & {"type", "$ref", "enum", "const", "anyOf", "oneOf"}, key


@pytest.mark.parametrize("name", EXAMPLES)
def test_accepts_the_examples(name):
    assert accepts(EXAMPLES[name])


def test_rejects_a_stray_key_in_any_mapping():
    mission, validator = YAML(typ="safe").load(DOCUMENTED), Draft7Validator(SCHEMA)
    for mapping in list(mappings(mission)):
        mapping["endurence"] = 1
        assert not validator.is_valid(mission), mapping
        del mapping["endurence"]


@pytest.mark.parametrize(
    ("old", "new", "valid"),
    [
        (FENCE, "fence: {file: site.kml, name: Fence}", True),
        (FENCE, "fence:", True),
        ("swath: 30", "swath: 30, holes: {file: ponds.kml}", True),
        ("{at: {east: -150, north: 150}, radius: 40,", "{file: masts.csv, radius: 40,", True),
        ("posts: 4", "posts: {file: posts.csv}", True),
        ("pads: 12", "pads: {file: pads.csv}", True),
        ("terrain: flat", "terrain: N47E008.hgt", True),
        ("terrain: flat", "terrain: [N47E008.hgt, N47E009.hgt]", True),
        ("2 h", "forever", True),
        ("25 min", "25 Minutes", True),
        ("47.3977", "47°23'52\"N", True),
        ("id: ring", "id: 7", True),
        (FENCE, "fence: {file: site.kml, nam: Fence}", False),
        ("terrain: flat", "terrain: flta", False),
        ("25 min", "25 km", False),
        ("reserve: 20%", "reserve: 20", False),
        ("count: 12", "count: 1.5", False),
        ("reserve: 20%", "reserve: 20%, firmware: px5", False),
        ("reserve: 20%", "reserve: 20%, cells: 24, take_over: ground_station", True),
        ("reserve: 20%", "reserve: 20%, cells: 25", False),
        ("reserve: 20%", "reserve: 20%, take_over: joystick", False),
        ("kind: visit", "kind: vizit", False),
    ],
)
def test_forms_of_values(old, new, valid):
    assert old in DOCUMENTED
    assert accepts(DOCUMENTED.replace(old, new)) == valid


def test_a_new_field_appears_by_itself(monkeypatch):
    class Station(site.StationEntry):
        warm_up: Annotated[float | None, read_by(optional(time))] = Field(None, description="Before a launch")
        roof: Annotated[str, read_by(one_of("roof", ["open", "shut"]))] = "open"

    monkeypatch.setattr(site, "StationEntry", Station)
    keys = mission_schema()["definitions"]["Station"]["properties"]
    assert keys["warm_up"]["description"] == "Before a launch. Expects a time such as `25 min`"
    assert (keys["roof"]["enum"], keys["roof"]["default"]) == (["open", "shut"], "open")


def test_what_is_sent_names_no_file():
    assert '"file"' not in json.dumps(sent_schemas("#/"))


def test_a_kind_describes_its_own_keys():
    kinds = {each["title"]: each["properties"] for each in SCHEMA["definitions"]["Task"]["oneOf"]}
    assert kinds["search"]["swath"]["description"].startswith("The width that one pass sees. Expects a length")
    assert all("description" in key for keys in kinds.values() for name, key in keys.items() if name != "kind")
