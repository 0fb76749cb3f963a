"""How long a campaign lets a run go on before it says that it has no end."""

import pytest

from roost.campaign.trials import Trials, _Flight
from tests.missions import at, built
from tests.truth import job

MAST = {"kind": "visit", "id": "mast", "altitude": 30, "sites": [at(60, 0)]}
LENGTH = 1000.0
FOUR_CYCLES = 4 * (480 + 10 + 90)


def patience(lost, kind="vehicle_lost", **rest):
    faults = [{"at": 5, "type": kind, "vehicle": f"uav{n + 1}"} for n in range(lost)]
    faults = [fault | {"for": 10} if kind == "link_down" else fault for fault in faults]
    return _Flight(built(job(MAST, count=4, faults=faults, **rest)), LENGTH, None)._patience()


@pytest.mark.parametrize(("lost", "lengths"), [(0, 4), (1, 16 / 3), (2, 8), (3, 16), (4, 16)])
def test_work_with_no_duration_is_given_longer_by_as_much_as_the_fleet_has_shrunk(lost, lengths):
    assert patience(lost) == pytest.approx(lengths * LENGTH + FOUR_CYCLES)


def test_a_mission_with_a_duration_is_given_no_longer():
    assert patience(3, duration=LENGTH) == 4 * LENGTH + FOUR_CYCLES


def test_a_fault_that_passes_does_not_shrink_the_fleet():
    assert patience(3, "link_down") == 4 * LENGTH + FOUR_CYCLES


def test_a_lone_aircraft_that_waits_for_a_person_to_change_its_pack_is_not_a_run_with_no_end():
    later = MAST | {"id": "later", "start": 200}
    mission = built(
        job(MAST, later, count=1, faults=[{"at": 30, "type": "false_full", "vehicle": "uav1", "charge": 0.3}])
    )
    outcome = Trials(mission).judged(1, mission.faults)
    assert (outcome.report.tasks["later"].served, outcome.failures, outcome.service) == (False, (), "unjudged")
