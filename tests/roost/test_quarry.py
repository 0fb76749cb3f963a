import csv
import math
from collections import defaultdict

from msgspec.structs import replace

import roost
from roost_mission.service import first_due
from roost_protocol.flight.frame import Frame
from tests.missions import EXAMPLES


def empty_seconds(mission, truth):
    """A post's, from when it is first reached or could have been."""
    (task,), frame, held = mission.tasks, Frame(*mission.origin), defaultdict(set)
    with truth.open(newline="") as file:
        for t, _, lat, lon, alt, _, state in csv.reader(file):
            if state == "air" and abs(float(alt) - task.altitude) <= 15:
                at = frame.to_local(float(lat), float(lon))
                held[next((post for post in task.posts if math.dist(at, post) <= 20), None)].add(int(t))
    owed = {post: math.ceil(min(*held[post], first_due(mission, task, post))) for post in task.posts}
    return sorted(t for post in task.posts for t in range(owed[post], int(mission.duration)) if t not in held[post])


def test_an_hour_at_the_quarry_has_no_gap_though_a_swap_is_late(tmp_path, caplog):
    """With fewer packs that charge sooner, so that they come round again within the hour."""
    mission = roost.load(next(path for path in EXAMPLES if path.stem == "quarry"))
    stations = (replace(mission.stations[0], packs=11, chargers=5, cooling=180.0, full_charge=780.0),)
    faults = tuple(replace(fault, at=900.0, delay=600.0) for fault in mission.faults)
    mission = replace(mission, duration=2700.0, stations=stations, faults=faults)
    report = roost.rehearse(mission, out=tmp_path)
    assert (report.verdict, report.served, report.refused) == ("pass", True, ())
    assert empty_seconds(mission, tmp_path / "truth.csv") == []
    assert "is late, so it is not counted on" in caplog.text
    assert sum(vehicle.flights for vehicle in report.vehicles.values()) > stations[0].packs + 3
