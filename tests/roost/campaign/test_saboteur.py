import math
from itertools import combinations
from typing import get_args

import pytest

from roost.campaign.moments import coming
from roost.campaign.saboteur import Saboteur
from roost.campaign.spares import Spares, gone
from roost_mission.faults import AgentCrash, CameraFails, Drain, Fault, VehicleLost, Wind
from tests.missions import at, built, ring, yard
from tests.stage import on_stage

LENGTH = 480
MISSION = built(
    yard(
        duration=LENGTH,
        station={"service": "manual"},
        faults=[{"at": 0, "for": 300, "type": "drain", "vehicle": "uav1", "factor": 1.2}],
    )
)


class OneSpare:
    def enough_without(self, names):
        return len(names) <= 1


def faults_of(seed):
    saboteur, faults = Saboteur(MISSION, LENGTH, OneSpare(), seed), []
    for now in range(LENGTH):
        struck = saboteur.strike(now, [], ["uav1", "uav2"])
        assert all(fault.at > now for fault in struck)
        faults += struck
    return faults


@pytest.fixture(scope="module")
def runs():
    return [faults_of(seed) for seed in range(150)]


def test_a_seed_gives_the_same_faults_and_another_gives_others(runs):
    assert faults_of(7) == runs[7] != runs[8]


def test_every_seed_has_three_faults_that_overlap_and_end_early(runs):
    for faults in runs:
        assert len(faults) >= 3
        assert sum(a.at < b.ends and b.at < a.ends for a, b in combinations(faults, 2)) >= 2
        assert all((fault.at if isinstance(fault, VehicleLost) else fault.ends) < 0.71 * LENGTH for fault in faults)


def test_faults_are_of_every_type_and_reach_the_limits_but_never_pass_them(runs):
    def of(kind):
        return [fault for faults in runs for fault in faults if isinstance(fault, kind)]

    assert all(of(kind) for kind in get_args(Fault) if kind is not CameraFails)
    assert max(fault.speed for fault in of(Wind)) == 2 * MISSION.wind_limit
    assert max(fault.factor for fault in of(Drain)) == 1.5
    assert max(fault.lasts for fault in of(AgentCrash)) == 30
    assert max(len(gone(faults)) for faults in runs) == 1
    for faults in runs:
        adding_up = [each for each in (*MISSION.faults, *faults) if isinstance(each, Drain | AgentCrash)]
        for a, b in combinations(adding_up, 2):
            assert (type(a), a.vehicle) != (type(b), b.vehicle) or a.ends < b.at or b.ends < a.at


def test_vehicles_are_spare_only_while_the_rest_serve_the_mission():
    spares = Spares(built(yard(posts=1, count=3)))
    assert spares.enough_without({"uav1"})
    assert not spares.enough_without({"uav1", "uav3"})
    assert not spares.enough_without({"uav1", "uav2", "uav3"})


def foreseen(stage, kind):
    def moments():
        return [
            m for m in coming(stage.simulation.mission, list(stage.core.fleet.values()), stage.now) if m.kind == kind
        ]

    stage.until(moments, 400)
    return moments()[0]


def test_hand_overs_and_landings_are_foreseen_with_their_aircraft():
    with on_stage(yard(posts=1, count=3, fleet={"endurance": 300})) as stage:
        hand_over = foreseen(stage, "hand-over")
        stage.run(hand_over.at - stage.now)
        assert len(hand_over.vehicles) == 2
        assert all(math.dist(stage.truth[name].position, (140, 0, 30)) < 30 for name in hand_over.vehicles)
        landing = foreseen(stage, "landing")
        stage.run(landing.at - stage.now)
        assert 0 < stage.truth[landing.vehicles[0]].position[2] < 12


def test_a_docking_is_foreseen():
    tanker = {"id": "t1", "track": ring(4, 200), "altitude": 70, "speed": 3, "service": 20}
    data = yard(count=2, fleet={"tanker": "t1"}, task={"posts": [at(60, 0)]}, tankers=[tanker])
    with on_stage(data | {"events": [{"at": 60, "type": "refuel", "vehicle": "uav1"}]}) as stage:
        docking = foreseen(stage, "docking")
        aircraft = stage.truth[docking.vehicles[0]]
        assert aircraft.state == "air"
        stage.until(lambda: aircraft.state == "docked", 25)
