import json
from random import Random

import pytest
from typer.testing import CliRunner

import roost
from roost.campaign.draw import THIN_LINK, Draw
from roost.campaign.recovery import calm_from, time_allowed
from roost.campaign.spares import Spares, gone
from roost.cli import app
from roost.feasibility.assessment import problems
from roost_coordinator.ground.operating import preflight
from roost_coordinator.ground.operating.operations import RefusedError
from roost_coordinator.kernel.stations.shelf import Shelf, turnaround
from roost_mission import model
from roost_mission.faults import LateSwap, LinkLimit
from roost_sim.world.world import World
from tests.missions import at, built, yard
from tests.stage import on_stage

BY_HAND = {"service": "manual", "full_charge": 0, "setup": 20}


def one_post(count, station=BY_HAND, fleet=(), **rest):
    fleet = {"endurance": 240, **dict(fleet)}
    return yard(count=count, station=station, fleet=fleet, task={"posts": [at(60, 0)]}, **rest)


@pytest.fixture
def nobody_says_ready(monkeypatch):
    monkeypatch.setattr(World, "hands_clear", ())


@pytest.mark.parametrize(
    ("station", "cause"),
    [
        ({"packs": 4}, "one for each of its 5 vehicles"),
        ({"crew": 1}, "expected `packs` or `service: manual`"),
        ({"cooling": 60}, "expected `packs` or `service: manual`"),
        ({"service": "manual", "chargers": 6}, "at most one for each pad"),
        ({"service": "by hand"}, "manual"),
        ({"dock": "ftp://127.0.0.1"}, "expected a URL"),
    ],
)
def test_a_station_that_makes_no_sense_is_refused(station, cause):
    with pytest.raises(roost.InputError, match=cause):
        built(yard(station=station))


@pytest.mark.usefixtures("nobody_says_ready")
def test_ready_holds_for_one_launch_across_restarts(tmp_path):
    too_soon = [{"at": 100, "type": "ready", "vehicle": "uav1"}]
    with on_stage(one_post(1, duration=900, events=too_soon), tmp_path) as stage:
        stage.run(30)
        assert (stage.aloft, stage.notices) == ([], "waiting for `ready`: uav1")
        stage.send("ready", vehicle="uav1")
        stage.restart_coordinator()
        stage.until(lambda: stage.aloft, 30)
        assert "uav1 arms in" in stage.notices
        with pytest.raises(RefusedError, match="uav1 is in the air"):
            stage.send("ready", vehicle="uav1")
        stage.until(lambda: stage.simulation.world.unpowered, 300)
        assert "ready refused: uav1 is in the air" in stage.notices
        due = stage.core.fleet["uav1"].swap_due
        stage.restart_coordinator()
        stage.run(150)
        aircraft = stage.core.fleet["uav1"]
        assert (stage.aloft, aircraft.awaits_ready, aircraft.charge, aircraft.swap_due) == ([], True, 1.0, due)
        stage.send("ready", vehicle="uav1")
        stage.until(lambda: stage.aloft, 200)


@pytest.mark.usefixtures("nobody_says_ready")
def test_a_flight_that_no_coordinator_saw_spends_its_ready(tmp_path):
    with on_stage(one_post(1, duration=900), tmp_path) as stage:
        stage.send("ready", vehicle="uav1")
        stage.until(lambda: stage.truth["uav1"].armed, 30)
        stage.restart_coordinator(after=300)
        stage.run(30)
        assert stage.simulation.report().vehicles["uav1"].flights == 1
        assert stage.core.fleet["uav1"].awaits_ready
        assert stage.core.fleet["uav1"].plan is None


@pytest.mark.parametrize(
    ("station", "firmware"), [(BY_HAND, "ardupilot"), ({"packs": 2, "setup": 20}, "px4")], ids=["person", "robot"]
)
def test_a_swap_is_a_reboot_that_is_foreseen_and_no_fault(station, firmware):
    with on_stage(one_post(1, station, {"firmware": firmware}, duration=900)) as stage:
        aircraft = stage.core.fleet["uav1"]
        stage.until(lambda: stage.aloft, 30)
        stage.until(lambda: stage.now > aircraft.shift.ends, 300)
        foreseen, old_order = stage.core.site.stations.ready[aircraft], aircraft.flight.order.id
        stage.until(lambda: stage.simulation.world.unpowered, 300)
        assert stage.programs.agents == {}
        while not aircraft.can_launch(stage.now) and aircraft.plan is None:
            is_up = aircraft.in_touch(stage.now) and aircraft.report.position
            assert is_up or not list(preflight.problems(aircraft, stage.core.site, stage.now))
            assert aircraft in stage.core.site.stations.ready
            stage.step()
        assert foreseen - 20 < stage.now <= foreseen
        assert aircraft.report.clock < 60
        stage.until(lambda: stage.aloft, 200)
        assert aircraft.flight.order.id > old_order
        assert all("arms in" in line or "post 1" in line for line in stage.notices.splitlines())


def test_a_late_swap_delays_only_that_aircraft():
    late = [{"at": 0, "type": "late_swap", "delay": 300}]
    with on_stage(one_post(4, BY_HAND | {"crew": 1}, duration=480, faults=late)) as stage:
        stage.until(lambda: "is late" in stage.notices, 400)
        (name,) = (each.id for each in stage.core.fleet.values() if (each.swap_due or stage.now) < stage.now)
        assert stage.core.fleet[name] not in stage.core.site.stations.ready
        report = stage.finish()
    assert (report.verdict, report.served, report.vehicles[name].flights) == ("pass", True, 1)
    assert stage.notices.count("is late") == 1


def test_the_forecast_waits_for_hands_then_for_cooling_and_chargers():
    station = model.Station("base", (0, 0), ((0, 0),) * 4, 1, 1000.0, 100.0, "manual", 6, 1, 300.0)
    shelf = Shelf.stocked(station, 4)
    ready = shelf.forecast([(0.0, 0.5, name) for name in "abcd"])
    assert [ready[name] - turnaround(station) for name in "abcd"] == [0, 100, 300 + 500, 300 + 500 + 500]
    assert shelf == Shelf.stocked(station, 4)


def test_an_early_ready_puts_the_forecast_right():
    station = model.Station("base", (0, 0), ((0, 0),) * 2, 1, 1000.0, 0.0, "manual", 2)
    shelf = Shelf.stocked(station, 2)
    for name in "ab":
        shelf.receive(name, 0.0, 0.0)
    before = shelf.forecast([])
    shelf.finish("a", 500.0)
    assert shelf.forecast([])["b"] == pytest.approx(before["b"] - 500, abs=10)


def test_check_says_what_is_short_and_its_numbers_serve(tmp_path):
    station = {"service": "manual", "setup": 190, "crew": 1, "packs": 3, "chargers": 1, "full_charge": 400}
    data, file = one_post(3, station, duration=900), tmp_path / "short.json"
    file.write_text(json.dumps(data))
    result = CliRunner().invoke(app, ["check", str(file), "--json"])
    found = json.loads(result.stdout)
    assert (result.exit_code, found["short"]) == (1, ["vehicles", "pads", "packs", "chargers", "hands"])
    assert f"it needs {found['packs_needed']} packs and has 3" in found["problems"]
    enough = {"packs": found["packs_needed"], "chargers": found["chargers_needed"], "crew": found["hands_needed"]}
    report = roost.rehearse(built(one_post(found["needed"], station | enough, duration=900)))
    assert (report.verdict, report.served) == ("pass", True)


def test_campaigns_draw_late_swaps_only_where_people_swap():
    def drawn(station):
        mission = built(one_post(2, station))
        draw = Draw(mission, Spares(mission), Random(1))
        return [draw.fault(0.0, (1.0, 100.0), ["uav1"], []) for _ in range(150)]

    assert not any(isinstance(fault, LateSwap) for fault in drawn({}))
    faults = drawn(BY_HAND)
    assert any(isinstance(fault, LateSwap) for fault in faults)
    rates = [fault.rate for fault in faults if isinstance(fault, LinkLimit)]
    assert THIN_LINK[0] == min(rates) < max(rates) <= THIN_LINK[1]


def test_recovery_allows_for_packs_hands_and_the_late_swap():
    def allowed(**changes):
        return time_allowed(built(one_post(3, BY_HAND | changes)))

    assert allowed(packs=6, cooling=100, full_charge=500) == allowed() + 2 * 600
    assert allowed(crew=1) == allowed() + 2 * 2 * BY_HAND["setup"]
    late = LateSwap(vehicle="uav1", delay=300.0, at=50.0)
    assert (calm_from([late]), gone([late])) == (350.0, set())


def test_check_sees_chargers_fall_behind_only_in_the_long_run():
    def found(duration):
        station = BY_HAND | {"packs": 20, "chargers": 1, "full_charge": 600}
        return problems(built(one_post(3, station, {"endurance": 480}, duration=duration)))

    assert found("90 min") == []
    assert "chargers busy" in found("12 h")[0]
