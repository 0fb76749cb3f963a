import json
import signal
import sys

import pytest

from tests.field.rig import FIRST_START, Site, watch
from tests.missions import at

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the programs of the field run on Linux")


def test_an_aircraft_that_is_added_joins_with_a_new_key_and_outlives_a_restart(tmp_path):
    def is_heard(status):
        return status["vehicles"].get("spare", {}).get("state") == "unknown"

    spare = {"id": "spare", "station": "base", "speed": 12, "endurance": 480, "reserve": 0.2}
    with Site(tmp_path, watch(posts=1, count=1, duration=200)) as site:
        site.coordinator()
        site.roost("keys", site.mission, "--out", site.keys, "--vehicle", "spare")
        site.autopilots["spare"] = site.autopilots["uav1"]
        site.agent("spare")
        site.await_status("the coordinator", FIRST_START, bool)
        site.operate("send", json.dumps({"type": "add_vehicle", "vehicle": spare, "pad": at(30, 0)}))
        first = site.await_status("the newcomer heard", 30, is_heard)
        site.stop("ground", signal.SIGKILL)
        site.coordinator()
        assert site.await_status("it heard again", 60, is_heard)["epoch"] > first["epoch"]
