"""What does not wait for the next round, and when a round must wait."""

import pytest

from benchmarks.paper_agents import agents_of
from roost.solving.solvers import InlineSolver
from roost_coordinator.ground.api.metrics import _Pace
from roost_coordinator.kernel.core import CoordinatorCore
from roost_coordinator.kernel.fleet.aircraft import SILENCE
from roost_mission.load import parse_event
from tests.missions import at, built, yard


class Rig:
    """Reports come on the half second, and ticks every tenth."""

    def __init__(self):
        self.mission = built(yard(posts=1, count=3, duration=600))
        self.core, self.solver = CoordinatorCore(self.mission), InlineSolver(self.mission)
        self.agents = {agent.id: agent for agent in agents_of(self.mission)}
        self.now, self.rounds = 0.0, []
        self.run(60)

    def run(self, seconds):
        """Returns those that were sent an order."""
        ordered = set()
        for _ in range(round(10 * seconds)):
            now = self.now = round(self.now + 0.1, 1)
            reports = [(name, agent.report(now)) for name, agent in self.agents.items() if now % 0.5 == 0]
            effects = self.core.step(now, reports, self.solver.receive())
            self.rounds += [now] * bool(effects.checkpoint)
            for solve in effects.solves:
                self.solver.send(solve)
            for name, beacon in effects.beacons:
                if name in self.agents:
                    self.agents[name].hear(beacon)
                ordered |= {name} if beacon.order else set()
        return ordered


def test_a_new_task_is_ordered_before_the_next_report():
    rig = Rig()
    task = {"kind": "perimeter", "id": "more", "altitude": 40, "posts": [at(-150, -150)]}
    rig.core.command(parse_event({"type": "add_task", "task": task}, rig.mission, rig.now))
    assert rig.run(0.3)


@pytest.mark.parametrize("phase", [0.0, 0.5])
def test_a_relief_is_ordered_as_soon_as_the_guard_counts_as_silent(phase):
    rig = Rig()
    rig.run(phase)
    [guard] = [aircraft.id for aircraft in rig.core.fleet.values() if aircraft.flight]
    del rig.agents[guard]
    assert not rig.run(SILENCE - 0.1)
    assert rig.run(0.2) - {guard}


def test_stalls_put_off_a_round_but_not_for_ever():
    rig = Rig()
    began, rig.rounds = rig.now, []
    for _ in range(8):
        rig.core.cadence.catch_breath(rig.now)
        rig.run(0.5)
    assert rig.rounds == [began + 3.0]


def test_each_tick_is_counted_by_its_own_lag():
    pace = _Pace()
    assert not list(pace.collect())
    pace.note([0.11, 0.085, 0.06, 0.035, 0.01], reports=7, cpu=0.035)
    ticks, turns, reports = pace.collect()
    within = {each.labels["le"]: each.value for each in ticks.samples if each.labels}
    assert (within["0.025"], within["0.1"], within["+Inf"], reports.samples[0].value) == (1, 4, 5, 7)
    assert next(each.labels["le"] for each in turns.samples if each.value) == "0.04"
