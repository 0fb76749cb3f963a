"""Each fault really happens in a whole run."""

import asyncio
from unittest.mock import Mock

import pytest

from roost.rehearsing import rehearse
from roost.runs.live import fly
from roost_coordinator.ground.operating.operations import UnrecordedError
from roost_protocol.clock import TICK
from roost_protocol.flight.vectors import across
from tests.missions import at, built, yard
from tests.stage import on_stage

FIRMWARES = pytest.mark.parametrize("firmware", ["ardupilot", "px4"])


def fault(kind, when=70, lasts=None, **fields):
    return {"at": when, "type": kind, "for": lasts, **fields}


def watch(*faults, firmware="ardupilot", **rest):
    return yard(posts=1, count=2, fleet={"firmware": firmware}, faults=list(faults), **{"duration": 200, **rest})


EVERY_KIND = [
    fault("link_noise", 0, 20, loss=0.3, delay=0.5),
    fault("false_full", 10, vehicle="uav1", charge=0.8),
    fault("clock_skew", 20, 10, vehicle="uav1", offset=-40),
    fault("wind", 30, 10, speed=4, **{"from": 90}),
    fault("drain", 30.1, 20, vehicle="uav1", factor=1.5),
    fault("disk_full", 40, 10),
    fault("coordinator_crash", 45, 3),
    fault("agent_crash", 55, 4, vehicle="uav1"),
    fault("link_down", 62, 5),
    fault("pilot", 70, 10, vehicle="uav1"),
    fault("charger_down", 80, 10, station="base"),
    fault("gps_lost", 150, vehicle="uav2"),
    fault("vehicle_lost", 190, vehicle="uav2"),
]


def test_faults_injected_at_the_last_moment_give_the_run_of_the_mission_file(tmp_path):
    with on_stage(watch(*EVERY_KIND), tmp_path / "stated") as stage:
        stage.run(260)
        stated = stage.simulation.report()
    with on_stage(watch(), tmp_path / "injected") as stage:
        for each in built(watch(*EVERY_KIND)).faults:
            stage.until(lambda each=each: stage.now > each.at, 100)
            stage.simulation.inject(each)
        stage.step()
        with pytest.raises(ValueError, match="in the past"):
            stage.simulation.inject(each)
        stage.run(260 - stage.now)
        assert stage.simulation.report() == stated
        assert stage.simulation.faults == tuple(each for each in stated.faults if each.lasts is None)
    assert len(stated.faults) == len(EVERY_KIND)
    assert (tmp_path / "stated/truth.csv").read_text() == (tmp_path / "injected/truth.csv").read_text()


def test_a_crashed_coordinator_is_rebuilt_from_its_journal_and_its_refusals_are_kept():
    events = [{"at": when, "type": "handback", "vehicle": "uav1"} for when in (30, 100)]
    with on_stage(watch(fault("coordinator_crash", lasts=10), events=events)) as stage:
        stage.run(60)
        stage.send("hold", vehicle="uav2")
        first = stage.core
        stage.run(75 - stage.now)
        assert not stage.programs.is_up
        stage.run(10)
        assert (stage.core is first, stage.core.epoch, stage.core.fleet["uav2"].restraint) == (False, 2, "hold")
        report = stage.finish()
    assert ([round(refusal.t, -1) for refusal in report.refused], report.breaches) == ([30, 100], ())


@pytest.mark.parametrize(
    "faults", [[fault("coordinator_crash")], [fault("coordinator_crash", lasts=5), fault("disk_full")]]
)
def test_a_run_ends_though_its_coordinator_never_launches_again(faults):
    report = rehearse(built(watch(*faults, duration=600)))
    assert (report.verdict, report.served, report.ended) == ("pass", False, 600)
    assert {figures.state for figures in report.vehicles.values()} == {"ground"}


def test_a_full_disk_fails_writes_but_lets_a_coordinator_restart():
    with on_stage(watch(fault("disk_full", lasts=30), fault("coordinator_crash", 80, 2))) as stage:
        stage.run(75)
        assert "cannot be written" in stage.notices
        with pytest.raises(UnrecordedError):
            stage.send("resume")
        stage.until(lambda: not stage.programs.is_up, 10)
        stage.until(lambda: stage.programs.is_up, 30)
        assert stage.now < 83
        journal = stage.programs.coordinator.journal
        assert (journal.fact("epoch"), stage.core.epoch) == (1, 2)
        stage.until(lambda: journal.fact("epoch") == 2, 30)
        assert 82 <= journal.fact("outages")[0][1] < 83
        stage.send("resume")
        assert stage.finish().breaches == ()


@FIRMWARES
def test_a_crashed_agent_is_rebuilt_and_flies_on(firmware):
    with on_stage(watch(fault("agent_crash", lasts=20, vehicle="uav1"), firmware=firmware)) as stage:
        first = stage.programs.agents["uav1"]
        stage.run(85)
        assert stage.control.status().vehicles[0].state == "silent"
        stage.run(15)
        assert stage.programs.agents["uav1"] is not first
        assert stage.control.status().vehicles[0].state == "air"
        assert stage.finish().breaches == ()


@pytest.mark.parametrize("offset", [-3600, 10])
def test_an_agents_clock_steps_and_steps_back(offset):
    with on_stage(watch(fault("clock_skew", lasts=60, vehicle="uav1", offset=offset))) as stage:
        agent = stage.programs.agents["uav1"]
        agent.tick = Mock(wraps=agent.tick)
        for ahead in (0, offset, 0):
            stage.run(50)
            agent.tick.assert_called_with(stage.now - TICK + ahead)
        assert stage.finish().breaches == ()


@pytest.mark.parametrize(
    ("firmware", "meanwhile"),
    [
        ("ardupilot", []),
        ("px4", []),
        ("px4", [fault("coordinator_crash", 85, 15)]),
        ("px4", [fault("link_down", 85, 15)]),
        ("ardupilot", [fault("link_down", 85, 15)]),
    ],
)
def test_a_pilot_hovers_and_hands_back(firmware, meanwhile):
    with on_stage(watch(fault("pilot", lasts=20, vehicle="uav1"), *meanwhile, firmware=firmware)) as stage:
        stage.run(80)
        assert stage.control.status().vehicles[0].state == "pilot"
        stage.run(35)
        assert (stage.control.status().vehicles[0].state, stage.simulation.awaiting_handback) == ("air", [])
        report = stage.finish()
    assert (report.breaches, report.excused, report.refused) == ((), (), ())


@FIRMWARES
def test_a_pilot_leaves_a_parked_aircraft_alone(firmware):
    report = rehearse(built(watch(fault("pilot", 0, 30, vehicle="uav1"), firmware=firmware)))
    assert (report.verdict, report.served, report.vehicles["uav1"].flights) == ("pass", True, 1)


@FIRMWARES
def test_an_aircraft_that_loses_gps_lands_where_the_wind_takes_it(firmware):
    with on_stage(watch(fault("gps_lost", vehicle="uav1"), firmware=firmware)) as stage:
        stage.run(82)
        assert stage.control.status().vehicles[0].lat is None
        stage.until(lambda: "uav1" not in stage.aloft, 45)
        assert 15 < across(stage.truth["uav1"].position, (140, 0)) < 2 * 45
        stage.run(200)
        report = stage.simulation.report()
    assert (report.breaches, [breach.rule for breach in report.excused]) == ((), ["pad"])


def test_a_false_pack_is_fitted_and_breaks_no_rule():
    with on_stage(watch(fault("false_full", vehicle="uav1", charge=0.6), duration=700)) as stage:
        uav1 = stage.truth["uav1"]
        stage.until(lambda: uav1.overstated > 0.39, 600)
        assert uav1.charge == 0.6
        report = stage.finish()
    assert (report.breaches, report.excused) == ((), ())


def test_the_programs_suffer_faults_over_real_sockets_too(caplog):
    faults = [
        fault("disk_full", 12, 7),
        fault("coordinator_crash", 20, 3),
        fault("agent_crash", 25, 3, vehicle="uav1"),
        fault("pilot", 35, 5, vehicle="uav1"),
    ]
    mission = built(watch(*faults, firmware="px4", duration=50, task={"posts": [at(40, 40)], "altitude": 20}))
    report = asyncio.run(fly(mission, link="tcp://127.0.0.1:0", speed=40, seed=1, out=None, watch=lambda *_: None))
    assert "cannot be written" in caplog.text
    assert (report.faults, report.breaches, report.excused) == (mission.faults, (), ())
