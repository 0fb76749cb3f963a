"""The nearer pad that is held for an aircraft which a pilot leaves short of charge."""

from contextlib import contextmanager

from tests.missions import at, yard
from tests.roost.test_findings import FAR_POST, fault
from tests.stage import on_stage


@contextmanager
def given_a_spare(folder=None):
    """Its order ends at the far station, and a pilot holds it near the base."""
    faults = [fault("pilot", 30, 290, vehicle="uav1")]
    data = yard(count=1, task=FAR_POST, duration=330, fleet={"endurance": 480}, faults=faults)
    base = data["stations"][0]
    data["stations"] = [base | {"pads": 1}, base | {"id": "far", "at": at(760, 0), "pads": 2}]
    data["fleet"].append(data["fleet"][0] | {"id": "idle", "station": "far"})
    data["events"] = [{"type": "out_of_service", "at": 0, "vehicle": "idle1"}]
    with on_stage(data, folder) as stage:
        stage.run(29)
        order = stage.core.fleet["uav1"].flight.order
        assert (order.route.destination[0] > 700, order.other_pads) == (True, ())
        stage.until(lambda: homing(stage).spare, 290)
        yield stage


def homing(stage):
    return stage.programs.agents["uav1"].core._flight.homing


def test_it_may_be_the_last_pad_nearby():
    with given_a_spare() as stage:
        report = stage.finish(within=400)
        assert stage.core.fleet["uav1"].pad.station == "base"
    assert (report.breaches, report.excused) == ((), ())


def test_it_stays_held_through_a_restart_of_the_coordinator(tmp_path):
    with given_a_spare(tmp_path) as stage:
        spare = stage.core.fleet["uav1"].spare
        stage.restart_coordinator(1.0)
        assert stage.core.fleet["uav1"].spare == spare
        while stage.now < 330:
            stage.step()
            assert not stage.core.site.ledger.is_open_to("idle1", spare[1])


def test_an_agent_that_restarts_on_its_way_there_is_still_bound_for_it():
    with given_a_spare() as stage:
        stage.until(lambda: homing(stage).pad == (0.0, 0.0), 200)
        stage.run(1)
        home = stage.programs.agents["uav1"].core.backstop.home
        stage.restart_agent("uav1")
        stage.run(6)
        assert (homing(stage).pad, stage.programs.agents["uav1"].core.backstop.home) == ((0.0, 0.0), home)


def test_it_is_withdrawn_while_it_is_closed(tmp_path):
    with given_a_spare(tmp_path) as stage:
        stage.send("out_of_service", station="base")
        stage.run(4)
        assert (0.0, 0.0) not in homing(stage).pads
        stage.send("in_service", station="base")
        stage.run(4)
        assert (0.0, 0.0) in homing(stage).pads
