"""Where cameras point, judged from the simulated truth."""

import math

import pytest

from roost_sim.autopilot.pointing import NOBODY
from tests.hills import write_hill
from tests.missions import at, yard
from tests.stage import on_stage

FIRMWARES = pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
POST, GATE = (90, 0), (60, -50)
GIMBAL_COMMANDS = (1000, 1001)


def gate_watch(firmware, **rest):
    task = {"posts": [at(*POST)], "watch": at(*GATE)}
    return yard(count=1, fleet={"firmware": firmware}, task=task, duration=90, **rest)


def only(stage):
    (name,) = stage.truth
    return stage.truth[name], stage.simulation._autopilots[name]


def miss(aircraft, pointing, point):
    """Degrees between the camera's axis and the line to the point."""
    line = [to - here for to, here in zip(point, aircraft.position, strict=True)]
    along = sum(a * b for a, b in zip(line, pointing.line_of_sight, strict=True))
    return math.degrees(math.acos(min(1.0, along / math.hypot(*line))))


def settle_at(stage, aircraft, spot, seconds=5):
    stage.until(lambda: math.dist(aircraft.position[:2], spot) < 4, 120)
    stage.run(seconds)


def overheard(autopilot):
    heard, deliver = [], autopilot._receive
    autopilot._receive = lambda kind, message, now: (heard.append(message), deliver(kind, message, now))
    return lambda: [message for message in heard if getattr(message, "command", None) in GIMBAL_COMMANDS]


@FIRMWARES
def test_a_guard_looks_at_its_point_and_lets_go_afterwards(firmware):
    with on_stage(gate_watch(firmware)) as stage:
        aircraft, autopilot = only(stage)
        settle_at(stage, aircraft, POST)
        commands = overheard(autopilot)
        while stage.now < 85:
            assert miss(aircraft, autopilot.pointing, (*GATE, 0)) < 3
            stage.run(1)
        assert (autopilot.pointing.in_control, commands()) == ((253, 191), [])
        report = stage.finish()
    assert (autopilot.pointing.in_control, autopilot.pointing.tilt) == (NOBODY, 0)
    assert (report.verdict, report.served) == ("pass", True)


@FIRMWARES
def test_without_a_gimbal_it_only_turns_and_flies_just_the_same(firmware):
    blind = gate_watch(firmware)
    del blind["tasks"][0]["watch"]
    with on_stage(gate_watch(firmware)) as stage, on_stage(blind) as twin:
        aircraft, autopilot = only(stage)
        autopilot.pointing.has_gimbal, commands = False, overheard(autopilot)
        while stage.now < 80:
            stage.step()
            twin.step()
            assert aircraft.position == only(twin)[0].position
        assert math.degrees(autopilot.pointing.heading) == pytest.approx(211, abs=1)
        assert (autopilot.pointing.tilt, stage.finish().served) == (0, True)
        assert 0 < len(commands()) <= 12


@FIRMWARES
def test_a_pilot_has_the_camera_until_the_hand_back(firmware):
    faults = [{"at": 50, "type": "pilot", "vehicle": "uav1", "for": 10}]
    with on_stage(gate_watch(firmware, faults=faults)) as stage:
        aircraft, autopilot = only(stage)
        stage.run(50)
        commands = overheard(autopilot)
        autopilot.pointing.in_control = 255, 190
        autopilot.pointing.aim(10, 0, stage.now)
        stage.run(10)
        assert commands() == []
        stage.run(12)
        assert miss(aircraft, autopilot.pointing, (*GATE, 0)) < 3
        assert stage.finish().verdict == "pass"


def test_each_site_has_its_own_point_on_a_hill(tmp_path):
    hill = write_hill(tmp_path / "hill.tif", (47.1, 8.2), lambda east, north: 500 + north / 6, half_width=600)
    sites, watched = [(80, 0), (160, 0), (240, 0)], [(80, 120), None, (240, 0)]
    task = {"kind": "visit", "id": "masts", "altitude": 40, "dwell": 8, "sites": [at(*site) for site in sites]}
    task["watch"] = [point and at(*point) for point in watched]
    seen = {}
    with on_stage(yard(count=1, tasks=[task], terrain=str(hill))) as stage:
        aircraft, autopilot = only(stage)
        while len(seen) < len(sites):
            stage.until(lambda: any(math.dist(aircraft.position[:2], s) < 4 for s in sites if s not in seen), 120)
            stage.run(4)
            site, point = min(zip(sites, watched, strict=True), key=lambda s: math.dist(s[0], aircraft.position[:2]))
            seen[site] = (
                miss(aircraft, autopilot.pointing, (*point, point[1] / 6)) if point else autopilot.pointing.tilt
            )
    assert [seen[site] for site in sites] == [pytest.approx(0, abs=3), 0, pytest.approx(0, abs=4)]
