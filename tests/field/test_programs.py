import signal
import sys
import time
from pathlib import Path

import pyogrio
import pytest

from tests.field.rig import FIRST_START, POSTS, Json, Site, descendants, free_ports, is_running, watch
from tests.missions import at

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the programs of the field run on Linux")


def test_mistakes_are_named_and_only_a_sound_aircraft_launches(tmp_path: Path) -> None:
    with Site(tmp_path, watch(posts=2, count=4)) as site:
        site.agent("uav1")
        site.agent("uav3")
        site.wait("a lonely agent", 30, lambda: "no autopilot is heard; waiting for" in site.log("uav1"))
        site.coordinator()
        site.await_status("uav1 heard", FIRST_START, lambda status: status["vehicles"]["uav1"]["state"] == "unknown")
        site.sim()
        site.agent("uav4")
        site.await_ready("uav1", "uav3", "uav4")
        assert "its agent has not been heard" in site.operate("preflight", status=1)

        elsewhere = "--link", f"tcp://127.0.0.1:{free_ports(1)[0]}", "--http", 0
        second = site.roost("coordinator", site.mission, "--keys", site.keys, "--state", "ground", *elsewhere, status=2)
        assert "another coordinator is using it" in second.stderr

        site.agent("uav2", key_of="uav1")
        site.await_status("a shared key", 30, lambda status: "two agents" in str(status["vehicles"]["uav1"]))
        assert "two agents use its key" in site.operate("preflight", status=1)

        assert not site.status()["dropped"].get("unknown vehicle")
        site.roost("keys", site.mission, "--out", site.keys, "--revoke", "uav3")
        status = site.await_status("uav3 shut out", 30, lambda status: status["vehicles"]["uav3"]["state"] == "silent")
        assert status["dropped"]["unknown vehicle"] > 0
        assert any("revoked: uav3" in notice["text"] for notice in status["notices"])
        assert (status["phase"], status["vehicles"]["uav4"]["state"]) == ("waiting", "ground")
        assert "flying" not in site.log("uav4")

        site.operate("start")
        site.await_status("uav4 well up", 60, lambda status: status["vehicles"]["uav4"]["alt"] > 18)
        report, _ = site.judge()
        assert [report["vehicles"][name]["flights"] for name in site.fleet] == [0, 0, 0, 1]
        assert [site.stop(name) for name in list(site.processes)] == [0] * 5


def test_a_coordinator_killed_in_flight_comes_back_and_leaves_no_orphans(tmp_path: Path) -> None:
    def uav1(status: Json) -> Json:
        return status["vehicles"]["uav1"]

    with Site(tmp_path, watch(posts=1, count=1, duration=240)) as site:
        site.bring_up()
        site.operate("start")
        before = site.await_status("a take-off", 60, lambda status: uav1(status)["alt"] > 10)
        workers = descendants(site.processes["ground"].pid)
        assert workers
        site.stop("ground", signal.SIGKILL)
        killed = time.monotonic()
        site.coordinator()
        after = site.await_status("uav1 heard again", 60, lambda status: uav1(status)["state"] == "air")
        print(f"in touch again {time.monotonic() - killed:.1f} s after the kill")
        assert (after["phase"], uav1(after)["duty"]) == ("running", "ring")
        assert after["epoch"] > before["epoch"]
        assert after["t"] > before["t"]
        site.wait("the end of its workers", 30, lambda: not any(map(is_running, workers)))

        site.await_status("the post reached", 60, lambda status: site.is_at(uav1(status), POSTS[0]))
        time.sleep(2)
        site.operate("recall")
        site.await_status("the recall obeyed", 90, lambda status: uav1(status)["state"] == "ground")
        report, truth = site.judge()
        assert any(site.is_at(row, POSTS[0]) for row in truth["uav1"])
        assert report["vehicles"]["uav1"]["landings"] == 1
        _check_the_records_of_one_flight(site)


def _check_the_records_of_one_flight(site: Site) -> None:
    site.roost("report", "ground")
    page = (site.folder / "ground/report.html").read_text()
    assert all(words in page for words in ("come from telemetry", "The whole fleet was recalled"))
    site.roost("export", "ground", "--out", "export")
    files = [path for path in (site.folder / "export").iterdir() if path.suffix in (".geojson", ".gpx")]
    assert {path.suffix for path in files} == {".geojson", ".gpx"}
    for path in files:
        west, south, east, north = pyogrio.read_info(path, layer=0, force_total_bounds=True)["total_bounds"]
        assert (west, south, east, north) == pytest.approx((8.2, 47.1, 8.2, 47.1), abs=0.002)


def test_two_aircraft_dock_in_turn_with_a_tanker_known_from_its_autopilot(tmp_path: Path) -> None:
    track = [at(-30, 45), at(370, 45), at(370, 300), at(-30, 300)]
    tanker = {"id": "bowser", "track": track, "altitude": 45, "speed": 1.5, "service": 6}
    fleet, slow_pads = {"tanker": "bowser", "charge": 0.8}, {"full_charge": 7200}
    mission = watch(posts=0, count=2, station=slow_pads, fleet=fleet, tankers=[tanker], tasks=[])
    with Site(tmp_path, mission) as site:
        site.bring_up()
        site.operate("start")
        for name in site.fleet:
            site.operate("send", f"{{type: refuel, vehicle: {name}}}")
        filled = set()

        def both_filled(status: Json) -> bool:
            filled.update(name for name, each in status["vehicles"].items() if each["charge"] > 0.97)
            return len(filled) == 2

        site.await_status("both filled", 125, both_filled)
        time.sleep(3)
        report, truth = site.judge()
        assert sorted(report["tankers"]["bowser"]["order"]) == site.fleet
        first, second = sorted([int(row["t"]) for row in truth[n] if row["state"] == "docked"] for n in site.fleet)
        assert first[-1] < second[0]
