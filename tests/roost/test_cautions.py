import json
import math
import re

import pytest
from typer.testing import CliRunner

import roost
from roost.cli import app
from roost.feasibility.cautions import cautions
from roost.feasibility.stints import Stint
from tests.hills import write_hill
from tests.missions import at, built, yard

SHED = {"at": at(80, 0), "radius": 15}
EAST_AND_WEST = {"posts": [at(150, 0), at(-150, 0)]}
PADS = {"pads": [at(0, 20 * n - 30) for n in range(4)]}


def site(count=4, **rest):
    return yard(**{"count": count, "station": PADS, "task": EAST_AND_WEST, "duration": 150} | rest)


def said(data, *points, posts=(None,)):
    """Of work that is given by hand, with no dry run."""
    return list(cautions(built(data), [Stint("ring", post, "base", points, 0.0, (), ()) for post in posts]))


def test_check_names_the_post_behind_a_keep_out_and_still_passes(tmp_path):
    (path := tmp_path / "mission.json").write_text(json.dumps(site(airspace={"keep_out": [SHED]})))
    plain, data = (CliRunner().invoke(app, ["check", str(path), *flags]) for flags in ([], ["--json"]))
    (caution,) = json.loads(data.stdout)["cautions"]
    assert caution.startswith("ring: from post 1, a failsafe's straight return to base crosses a keep-out, as from")
    assert (plain.exit_code, data.exit_code) == (0, 0)
    assert f"  caution: {caution}\n" in plain.stdout


def test_a_fleet_that_is_too_small_is_cautioned_of_the_work_that_it_did_not_reach():
    data = site(count=1, duration=300, airspace={"keep_out": [SHED, SHED | {"at": at(-80, 0)}]})
    found = roost.check(built(data))
    assert not found.feasible
    assert [caution.split(",")[0] for caution in found.cautions] == ["ring: from posts 1 and 2"]


@pytest.mark.parametrize(("heights", "is_met"), [({}, True), ({"above": 60}, True), ({"below": 15}, False)])
def test_a_keep_out_that_comes_in_mid_shift_is_one_that_no_autopilot_holds(heights, is_met):
    found = roost.check(built(site(events=[{"at": 100, "type": "keep_out", "zone": SHED, **heights}])))
    assert [("from post 1," in each, "No autopilot holds" in each) for each in found.cautions] == [
        (True, True)
    ] * is_met


def test_the_middle_of_a_leg_counts_and_is_named():
    data = site(airspace={"keep_out": [SHED]})
    ends = (150, -200, 30), (150, 200, 30)
    assert said(data, ends[0]) == said(data, ends[1]) == []
    (caution,) = said(data, *ends)
    assert abs(int(re.search(r"from some of its work, .* east 150, north (-?\d+)", caution)[1])) < 60


def test_any_pad_of_the_station_counts_but_not_the_ground_between_them():
    def behind(north):
        mast = {"at": at(50, north), "radius": 5}
        pads = {"pads": [at(0, 0), at(0, 200), at(0, 400), at(0, -200)]}
        return said(site(station=pads, airspace={"keep_out": [mast]}), (100, 0, 30))

    assert [len(behind(north)) for north in (0, 50, 100, -100)] == [1, 0, 1, 1]


def test_a_return_across_a_bay_of_the_fence_leaves_it():
    corners = [(-200, -90), (200, -90), (200, 200), (120, 200), (120, 60), (60, 60), (60, 200), (-200, 200)]
    data = site(airspace={"fence": [at(*corner) for corner in corners]})
    assert said(data, (150, 0, 30)) == []
    assert "leaves the fence" in said(data, (150, 150, 30))[0]


@pytest.mark.parametrize("firmwares", [["ardupilot"], ["px4"], ["ardupilot", "px4"]])
def test_it_says_what_each_firmware_of_the_fleet_does(firmwares):
    data = site(airspace={"keep_out": [SHED]})
    data["fleet"] = [data["fleet"][0] | {"id": name, "count": 2, "firmware": name} for name in firmwares]
    (caution,) = said(data, (150, 0, 30), posts=(1, 2, 3, 4, 7, 9, 10, None))
    assert "from posts 1 to 4, 7, 9, 10 and some of its other work," in caution
    assert ("OA_TYPE" in caution, "PX4 plans no way" in caution) == ("ardupilot" in firmwares, "px4" in firmwares)


def test_a_level_return_passes_the_ceiling_over_a_valley(tmp_path):
    def ground(east, north):
        """A valley 50 m deep to the east, and far to the west a hill of 70 m, which sets the return height."""
        return 800 - 50 * math.exp(-(((east - 200) / 80) ** 2)) + 70 * min(1.0, max(0.0, (-east - 120) / 150))

    hill = str(write_hill(tmp_path / "hill.tif", (47.1, 8.2), ground, half_width=600, cell=20))
    posts = [at(330, 0), at(-100, 0)]
    data = yard(count=2, task={"posts": posts}, terrain=hill, duration=150)
    (caution,) = roost.check(built(data)).cautions
    height = re.match(r"ring: from post 1, .* passes the ceiling of 120 m and reaches (\d+) m", caution)[1]
    assert int(height) == pytest.approx(70 + 20 + 50, abs=5)
    (caution,) = said(data, (-320, 0, 70))  # from above the return height, it stays where it is
    assert int(re.search(r"reaches (\d+) m", caution)[1]) == pytest.approx(70 + 70, abs=3)


def test_a_site_that_is_too_crowded_is_told_with_how_near_its_routes_pass():
    def crowding(apart):
        station = {"pads": [at(apart * n, 0) for n in range(3)]}
        found = roost.check(built(yard(count=3, station=station, posts=3, duration=150)))
        return [each for each in found.cautions if "too crowded" in each]

    [caution] = crowding(5)
    assert re.match(r"ring: .* routes (cross|pass [0-7](\.\d)? m from) another .* where 8 m is needed", caution)
    assert crowding(20) == []
