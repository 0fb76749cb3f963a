"""The time from a lost aircraft or a new task to the new orders: `python -m benchmarks.replan`.

It runs from the moment at which an aircraft counts as silent, or `Control.send` is called, until the link has every
order of the first round that gives that work to some aircraft. The coordinator has its journal on disk, its engines in
their own process and its usual tick. The aircraft are on paper. The clock is real, but skips what would be slept
through while no engine runs. The lost aircraft is on a post, with no relief booked yet. A search's first
orders need no engine.
"""

import argparse
import asyncio
import json
import math
import random
import statistics
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.paper_agents import Turns, agents_of
from benchmarks.sites import Json, many_yards, new_task
from roost.common.gc_tuning import rare_collections
from roost.field.ground_station import PLANNING, TICK, time_for
from roost.solving.solvers import WorkerSolver, worker_solver
from roost_coordinator.ground.console.live import LivePictures
from roost_coordinator.ground.operating.control import Control
from roost_coordinator.ground.shell import Coordinator
from roost_coordinator.ground.storage.journal import Journal
from roost_coordinator.kernel.duty import Shift
from roost_coordinator.kernel.fleet.aircraft import SILENCE, Aircraft
from roost_mission.load import parse
from roost_mission.model import Mission
from roost_protocol.flight.config import REPORT_EVERY
from roost_protocol.links.messages import Beacon, OrderId, Report
from roost_protocol.links.wire import frame_size

TARGET = 0.5  # s
KINDS = ("perimeter", "visit", "search")

_SETTLING = 90.0  # s, until the posts are held
_BETWEEN = 25.0, 35.0  # s
_PATIENCE = 30.0
_ON_POST_FOR = 120.0  # s more at least, so that no relief falls due meanwhile


class Bench:
    """It is also the coordinator's link."""

    def __init__(self, mission: Mission, solver: WorkerSolver, journal: Journal) -> None:
        self._skipped, self._solver = -time.monotonic(), solver
        self._agents = {agent.id: agent for agent in agents_of(mission)}
        self._turns, self._due = Turns(list(self._agents.values()), 0.0), 0.0
        self._sent: dict[OrderId, float] = {}
        self.cut_off: str | None = None
        self.coordinator = Coordinator(mission, self, solver, journal)
        self.control = Control(lambda: self.coordinator, {}, lambda: None)
        self._pictures = LivePictures(self.control, "flight")

    @property
    def now(self) -> float:
        return time.monotonic() + self._skipped

    def receive(self) -> list[tuple[str, Report]]:
        now = self.coordinator.now
        reports = [(agent.id, agent.report(now)) for agent in self._turns.due(now)]
        return [each for each in reports if each[0] != self.cut_off]

    def send(self, message: tuple[str, Beacon]) -> None:
        vehicle, beacon = message
        if beacon.order:
            frame_size(vehicle, beacon)  # for the time that packing takes
            self._sent.setdefault(beacon.order.id, self.now)
        if vehicle != self.cut_off:
            self._agents[vehicle].hear(beacon)

    async def tick(self, interval: float = TICK) -> None:
        self._due = max(self._due + interval, self.now)
        if self._solver.busy:
            await asyncio.sleep(self._due - self.now)
        self._skipped += max(0.0, self._due - self.now)
        self.coordinator.tick(self.now, time_for(PLANNING if interval == TICK else interval))
        self._pictures.follow()

    async def pass_time(self, seconds: float) -> None:
        """In long steps until the last second."""
        until = self.now + seconds
        while self.now < until:
            await self.tick(REPORT_EVERY if self.now < until - 1.5 and not self._solver.busy else TICK)

    async def time_to_orders(self, began: float, is_new: Callable[[Shift], bool]) -> float:
        core, orders, is_whole = self.coordinator.core, set[OrderId](), False
        while self.now < began + _PATIENCE:
            await self.tick()
            if not is_whole:
                proposed = (aircraft.proposed for aircraft in core.fleet.values())
                orders |= {each.order.id for each in proposed if each and each.shift and is_new(each.shift)}
                is_whole = bool(orders) and not core.is_planning
            if is_whole and all(order in self._sent for order in orders):
                return max(self._sent[order] for order in orders) - began
        return math.inf


async def lose_one(bench: Bench, chance: random.Random) -> float:
    """Its link comes back afterwards."""

    fleet = bench.coordinator.core.fleet.values()
    guards = Counter(each.shift.duty.key[:2] for each in fleet if each.shift and each.shift.ends > bench.now)

    def is_alone_on_post(aircraft: Aircraft) -> bool:
        shift = aircraft.shift
        return bool(shift and guards[shift.duty.key[:2]] == 1 and shift.begins < bench.now < shift.ends - _ON_POST_FOR)

    lost = chance.choice(list(filter(is_alone_on_post, fleet)))
    bench.cut_off, post, silent_at = lost.id, lost.shift.duty.key[:2], lost.heard + SILENCE
    await bench.pass_time(silent_at - bench.now - TICK)
    took = await bench.time_to_orders(silent_at, lambda shift: shift.duty.key[:2] == post and shift.vehicle != lost.id)
    bench.cut_off = None
    return took


async def add_task(bench: Bench, event: Json) -> float:
    """It is cancelled afterwards."""
    name, began = event["task"]["id"], bench.now
    sending = asyncio.create_task(bench.control.send(event))
    await asyncio.sleep(0)
    took = await bench.time_to_orders(began, lambda shift: shift.duty.key[0] == name)
    cancelling = asyncio.create_task(bench.control.send({"type": "cancel_task", "task": name}))
    await asyncio.sleep(0)
    for verdict in (sending, cancelling):
        verdict.cancel()
    return took


def show(cause: str, times: list[float]) -> None:
    times.sort()
    worst = times[math.ceil(0.99 * len(times)) - 1]
    print(
        f"{cause}: median {statistics.median(times):.3f} s, 99th percentile {worst:.3f} s, "
        f"longest {times[-1]:.3f} s, of {len(times)}"
    )


async def run(folder: Path, vehicles: int, samples: int) -> None:
    yards, chance = many_yards(vehicles, duration=24 * 3600), random.Random(1)
    mission, times = parse(json.dumps(yards)), {cause: [] for cause in ("lost aircraft", *(f"new {k}" for k in KINDS))}
    async with worker_solver(mission) as solver:
        await solver.load_the_rest()
        with closing(Journal(folder, mission)) as journal, rare_collections():
            bench = Bench(mission, solver, journal)
            await bench.pass_time(_SETTLING)
            for n in range(samples):
                await bench.pass_time(chance.uniform(*_BETWEEN))
                times["lost aircraft"].append(await lose_one(bench, chance))
                for kind in KINDS:
                    await bench.pass_time(chance.uniform(2.0, 3.0))
                    event = new_task(kind, f"{kind}{n}", chance.choice(yards["stations"]))
                    times[f"new {kind}"].append(await add_task(bench, event))
    print(f"{len(mission.vehicles)} vehicles; target: under {TARGET} s at the 99th percentile")
    for cause, each in times.items():
        show(cause, each)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vehicles", type=int, default=100)
    parser.add_argument("--samples", type=int, default=100, help="of each cause")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        asyncio.run(run(Path(folder), options.vehicles, options.samples))


if __name__ == "__main__":
    main()
