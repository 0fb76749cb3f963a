"""A tanker that does not keep its timetable, and is known only by its own autopilot."""

import pytest
from msgspec.structs import replace

from roost_protocol.flight.vectors import add
from tests.missions import at, built, ring
from tests.stage import on_stage
from tests.truth import job

TANKER = {"id": "t", "track": ring(4, 220), "altitude": 70, "speed": 3, "service": 20}
MAST = {"kind": "visit", "id": "mast", "altitude": 30, "dwell": 30, "sites": [at(80, 80)]}


def queue():
    events = [{"at": 20, "type": "refuel", "vehicle": f"uav{n}"} for n in (1, 2, 3)]
    return job(MAST, count=3, fleet={"tanker": "t", "endurance": 900}, tankers=[TANKER], events=events)


def fly(stage, seconds, sighting):
    tanker = stage.simulation.world.booms["t"].tanker
    for _ in range(seconds * 4):
        stage.core.site.tankers["t"].look(
            stage.now, sighting(tanker.position(stage.now), tanker.velocity(stage.now, 0.2))
        )
        stage.step()


@pytest.mark.parametrize(("first", "speed"), [(2, 3.0), (0, 3.2), (1, 2.85)])
def test_the_queue_follows_a_tanker_that_is_elsewhere_on_its_track_or_off_its_speed(first, speed):
    with on_stage(queue()) as stage:
        believed = built(queue())
        track = believed.tankers[0].track
        tanker = replace(believed.tankers[0], track=track[first:] + track[:first], speed=speed)
        stage.programs._mission = replace(believed, tankers=(tanker,))
        stage.restart_coordinator(after=0)
        fly(stage, 330, lambda *seen: seen)
        report = stage.simulation.report()
    assert report.breaches == ()
    assert sorted(report.tankers["t"].order) == ["uav1", "uav2", "uav3"]


@pytest.mark.parametrize(
    ("sighting", "cause"),
    [
        (lambda *_: None, "its autopilot is not heard"),
        (lambda position, velocity: (add(position, (0, 0, 6)), velocity), "off its track or its altitude"),
    ],
)
def test_the_queue_breaks_up_when_the_tanker_cannot_be_trusted(sighting, cause):
    with on_stage(queue()) as stage:
        while not any(aircraft.state == "docked" for aircraft in stage.truth.values()):
            assert stage.now < 200
            fly(stage, 1, lambda *seen: seen)
        fly(stage, 40, sighting)
        assert cause in stage.notices
        assert all(aircraft.position[2] < 52 for aircraft in stage.truth.values())
        fly(stage, 150, sighting)
        assert not stage.aloft
        assert stage.simulation.report().breaches == ()


def test_a_tanker_that_is_not_heard_is_named_and_refuel_is_refused():
    with on_stage(queue()) as stage:
        fly(stage, 25, lambda *_: None)
        assert "its tanker t is not heard" in stage.control.status().vehicles[0].problems[-1]
        assert stage.core.agenda.services.refusals[0].reason == "uav1: the autopilot of t is not heard"


def test_one_that_gets_no_fuel_gives_up_the_dock_to_the_next():
    with on_stage(queue()) as stage:
        stage.simulation.world.booms["t"]._catches = lambda aircraft, *_: False
        stage.until(lambda: stage.notices.count("no fuel came") == 2, 400)
        assert stage.finish().breaches == ()
