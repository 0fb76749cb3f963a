import math

import pytest

from roost.runs.rehearsal import watched_rehearsal
from roost_agent.guidance import Guidance
from tests.missions import at, built, yard
from tests.truth import job


@pytest.mark.parametrize("speed", [6, 12, 20])
def test_aircraft_truly_stay_in_their_tubes_while_positions_are_within_the_accuracy(speed, monkeypatch):
    routes, worst = [], [0.0, 0.0, 0.0]
    monkeypatch.setattr("roost_sim.autopilot.estimator._OUTLIERS", 0.0)
    follow = Guidance.follow
    monkeypatch.setattr(Guidance, "follow", lambda self, *a, **k: routes.append(self.route) or follow(self, *a, **k))

    def measure(now, simulation):
        if routes:
            route, true = routes.pop(), simulation.world.aircraft["uav1"].position
            errors = [math.dist(route.position(now + n / 50)[:2], true[:2]) for n in range(-10, 11)]
            worst[:] = map(max, worst, (min(errors), abs(route.position(now)[2] - true[2]), errors[10]))

    blocks = [{"at": at(70, 0), "radius": 20}, [at(120, -60), at(130, -60), at(125, 50)]]
    site = yard(
        count=1, fleet={"speed": speed}, task={"posts": [at(170, 0)]}, airspace={"keep_out": blocks}, duration=150
    )
    mission = built(site)
    assert watched_rehearsal(mission, speed, None, measure).served
    tube = mission.vehicles[0].airframe.tube
    assert 0.5 < worst[0] < tube.horizontal
    assert 0.2 < worst[1] < tube.vertical
    assert worst[2] < tube.horizontal + 1  # ArduCopter trails along its route while its speed changes


@pytest.mark.parametrize(("wind", "length"), [(0, 70), (3.7, 70), (4, 80)])
def test_a_short_leg_into_a_wind_over_the_limit_is_not_overshot(wind, length, monkeypatch):
    monkeypatch.setattr("roost_sim.autopilot.estimator._ROUNDING_ROOM", 0.0)
    task = {"kind": "visit", "id": "mast", "altitude": 20, "sites": [at(0, length)]}
    mission = built(job(task, count=1, faults=[{"at": 12, "type": "wind", "speed": wind, "from": 0}]))
    norths, lates, follow = [], [0.0], Guidance.follow
    monkeypatch.setattr(Guidance, "follow", lambda self, *a, **k: lates.append(self.late) or follow(self, *a, **k))
    watched_rehearsal(mission, 1, None, lambda _, run: norths.append(run.world.aircraft["uav1"].position[1]))
    assert length - 1 < max(norths) < length + 2
    assert (max(lates) > 0) == (wind > 0)
