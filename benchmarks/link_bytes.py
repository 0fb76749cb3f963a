"""Bytes on the link of one vehicle, and the thinnest link on which the examples are still served.

python -m benchmarks.link_bytes [--thinnest]
"""

import argparse
import logging
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from msgspec.structs import replace

import roost
from roost.runs.programs import running
from roost.runs.rehearsal import staged, steps
from roost.solving.solvers import InlineSolver
from roost_mission.faults import LinkLimit
from roost_mission.model import Mission
from roost_protocol.clock import TICK
from roost_protocol.links import AgentLink
from roost_protocol.links.memory import MemoryHub
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.wire import frame_size
from roost_sim.simulation import Simulation

EXAMPLES = Path(__file__).parents[1] / "examples"
NAMES = ("perimeter", "visit", "search", "escort", "intruder", "tanker")
INTERVALS = (0.5, 1.0, 2.0)
RATES = (2000, 1500, 1000, 500, 250)
PATIENCE = 1200.0  # s; every example is over by then, on a good link


class Meter:
    def __init__(self, vehicle: str, link: AgentLink, sizes: dict[str, list[int]]) -> None:
        self._vehicle, self._link, self._sizes = vehicle, link, sizes
        self.up = self.down = 0

    def send(self, message: Report) -> None:
        self.up += frame_size(self._vehicle, message)
        self._link.send(message)

    def receive(self) -> list[Beacon]:
        beacons = self._link.receive()
        for beacon in beacons:
            self.down += (size := frame_size(self._vehicle, beacon))
            self._sizes["briefing" if beacon.briefing else "order" if beacon.order else "beacon"].append(size)
        return beacons


def example(name: str, report_every: float) -> Mission:
    return replace(roost.load(EXAMPLES / f"{name}.yaml"), report_every=report_every)


def measure(name: str, report_every: float) -> None:
    mission, hub = example(name, report_every), MemoryHub()
    simulation, sizes = Simulation(mission, 1), defaultdict[str, list[int]](list)
    meters = {each.id: Meter(each.id, hub.agent(each.id), sizes) for each in mission.vehicles}
    ends = {vehicle: (meter, simulation.port(vehicle)) for vehicle, meter in meters.items()}
    up, down, ticks = Counter[str](), Counter[str](), Counter[str]()
    with running(simulation, hub.ground, ends, InlineSolver(mission), None, may_inject=False) as programs:
        for _ in steps(simulation, programs):
            for vehicle, meter in meters.items():
                aircraft = programs.coordinator.core.fleet[vehicle]
                doing = "ground" if aircraft.report.state == "ground" else aircraft.state
                up[doing] += meter.up
                down[doing] += meter.down
                ticks[doing] += 1
                meter.up = meter.down = 0
    rates = (
        f"{d} {up[d] / ticks[d] / TICK:.0f} up, {down[d] / ticks[d] / TICK:.0f} down" for d in ("ground", "working")
    )
    frames = (f"{kind} {median(each):.0f} (largest {max(each)})" for kind, each in sorted(sizes.items()))
    print(f"{name:9} every {report_every:3} s  B/s: {'; '.join(rates)}  B: {', '.join(frames)}", flush=True)


def thinnest(name: str, report_every: float) -> None:
    served, safe = None, True
    for rate in RATES:
        mission = replace(example(name, report_every), faults=(LinkLimit(at=0, rate=rate),))
        with staged(mission, 1, None, may_inject=False) as (simulation, programs):
            ended = all(now < PATIENCE for now in steps(simulation, programs))
            report = simulation.report()
        safe &= report.verdict == "pass"
        if not (ended and report.served):
            break
        served = rate
    print(f"{name:9} every {report_every:3} s  served down to {served} B/s; {'safe' if safe else 'UNSAFE'}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--thinnest", action="store_true", help="cap the link ever lower, until the work falls short")
    parser.add_argument("--every", type=float, nargs="+", default=INTERVALS, metavar="S")
    parser.add_argument("--examples", nargs="+", default=NAMES, choices=NAMES)
    options = parser.parse_args()
    logging.disable()
    for name in options.examples:
        for report_every in options.every:
            (thinnest if options.thinnest else measure)(name, report_every)


if __name__ == "__main__":
    main()
