"""The engines' worker process, with methods that are slow or fail."""

import asyncio
import os
import time
from pathlib import Path

import pytest

import roost
from roost.solving.solvers import worker_solver
from roost_agent.shell import Agent
from roost_coordinator.ground.shell import Coordinator
from roost_protocol.clock import TICK
from roost_protocol.links.memory import MemoryHub
from roost_sim.simulation import Simulation
from tests.missions import at, built
from tests.truth import Run, job

POST = {"kind": "perimeter", "id": "ring", "altitude": 30, "posts": [at(-100, 0)]}
MAST = {"kind": "visit", "id": "mast", "altitude": 30, "sites": [at(100, 0)]}
WALK = {"kind": "escort", "id": "walk", "altitude": 30, "track": [at(0, 80), at(0, 140)], "speed": 1.5, "start": 60}


def waits_for_the_gate(problem, _limits):
    while not Path(os.environ["GATE"]).exists():
        time.sleep(0.01)
    soonest = min(range(len(problem["vehicles"])), key=lambda row: problem["matrix"][row][-1])
    return {"routes": {problem["vehicles"][soonest]["id"]: [site["id"] for site in problem["sites"]]}}


def raises(_problem, _limits):
    raise RuntimeError("out of ideas")


def dies(_problem, _limits):
    os._exit(3)


def forgets_the_sites(_problem, _limits):
    return {"routes": {}}


class Rig:
    """Virtual time, which waits for the solver only when told to."""

    def __init__(self, mission, solver):
        self.simulation, self.solver, self.now, hub = Simulation(mission, 1), solver, 0.0, MemoryHub()
        self.coordinator = Coordinator(mission, hub.ground, solver)
        self.agents = [Agent(hub.agent(each.id), self.simulation.port(each.id)) for each in mission.vehicles]

    async def run(self, until, *, patient):
        while self.now < until:
            self.simulation.step(self.now)
            for each in (*self.agents, self.coordinator):
                each.tick(self.now)
            self.now += TICK
            async with asyncio.timeout(120):
                while patient and self.solver.busy:
                    await asyncio.sleep(0.01)
                    self.coordinator.tick(self.now - TICK)
        return self.simulation.report()


async def test_reliefs_are_flown_while_a_method_takes_its_time(tmp_path, monkeypatch):
    monkeypatch.setenv("GATE", str(tmp_path / "gate"))
    monkeypatch.setattr("roost.solving.solvers._PATIENCE", 120.0)
    added = {"at": 30, "type": "add_task", "task": MAST | {"method": f"{__name__}:waits_for_the_gate"}}
    mission = built(job(POST, count=6, fleet={"endurance": 240}, duration=320, events=[added]))
    async with worker_solver(mission) as solver:
        rig = Rig(mission, solver)
        try:
            await rig.run(25, patient=True)
            report = await rig.run(200, patient=False)
            assert (solver.busy, report.tasks["mast"].visited, report.tasks["ring"].reliefs > 0) == (True, 0, True)
        finally:
            (tmp_path / "gate").touch()
        report = await rig.run(320, patient=True)
    assert (report.tasks["mast"].visited, report.tasks["ring"].gap, report.breaches) == (1, 0, ())


async def test_the_worker_reports_each_way_of_failing_and_goes_on(caplog):
    causes = {"raises": "RuntimeError: out of ideas", "dies": "it ended with no answer"}
    causes["forgets_the_sites"] = "its answer is invalid"
    failing = [MAST | {"id": name, "method": f"{__name__}:{name}"} for name in causes]
    mission = built(job(*failing, MAST, count=1))
    async with worker_solver(mission) as solver:
        report = await Rig(mission, solver).run(70, patient=True)
    for name, cause in causes.items():
        assert f"{name}: the method {__name__}:{name} failed: {cause}" in caplog.text
    assert report.tasks["mast"].served


def test_a_customer_is_escorted_although_the_method_fails(caplog):
    assert Run(job(WALK | {"method": f"{__name__}:raises"}, count=1)).report.served
    assert "failed: RuntimeError: out of ideas" in caplog.text


def test_a_method_that_cannot_be_loaded_is_refused_before_anything_flies():
    with pytest.raises(roost.InputError, match="mast: cannot load the method"):
        roost.rehearse(built(job(MAST | {"method": f"{__name__}:missing"})))
