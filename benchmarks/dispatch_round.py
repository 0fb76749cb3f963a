"""Prints what a round of dispatch costs in a dry run of a large site: `python -m benchmarks.dispatch_round`."""

import argparse
import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import mean
from time import process_time
from unittest.mock import patch

from roost.feasibility.dry_run import shortfall
from roost_coordinator.kernel.agenda import Agenda
from roost_coordinator.kernel.dispatch.matching import Dispatch
from roost_coordinator.kernel.flights.tower import Tower
from roost_mission.model import Mission
from tests.missions import at, built, ring, yard


def site(stations: int) -> Mission:
    """Stations 700 m apart, each with 25 vehicles and 10 posts."""
    side, data = math.isqrt(stations - 1) + 1, yard(duration="10 min") | {"stations": [], "fleet": [], "tasks": []}
    for n in range(stations):
        east, north = 700 * (n % side), 700 * (n // side)
        posts = [at(east + post["east"], north + post["north"]) for post in ring(10, 250)]
        airframe = {"speed": 12, "endurance": "12 min", "reserve": "20%"}
        data["stations"].append({"id": f"s{n}", "at": at(east, north), "pads": 25, "full_charge": "3 min"})
        data["fleet"].append({"id": f"v{n}x", "station": f"s{n}", "count": 25, **airframe})
        data["tasks"].append({"kind": "perimeter", "id": f"ring{n}", "altitude": 40, "posts": posts})
    return built(data)


def measure(stations: int) -> str:
    spent = defaultdict(list)

    def timed(owner, name):
        method = getattr(owner, name)

        def call(*arguments):
            began = process_time()
            result = method(*arguments)
            if isinstance(result, Iterator):  # of slices, which a dry run does all at once
                result = iter(list(result))
            spent[name].append(1000 * (process_time() - began))
            return result

        return patch.object(owner, name, call)

    with timed(Agenda, "wanted"), timed(Dispatch, "round"), timed(Tower, "send_to_work"):
        fault = shortfall(site(stations))
    planning = sum(spent["send_to_work"]) / len(spent["round"])
    figures = mean(spent["wanted"]), mean(spent["round"]) - planning, planning, max(spent["round"])
    return f"| {25 * stations} | {' | '.join(f'{each:.1f}' for each in figures)} | {fault or 'yes'} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stations", type=int, nargs="*", default=[4, 40])
    sizes = parser.parse_args().stations
    print("| Vehicles | Tasks, ms a round | Matching, ms | Planning routes, ms | Longest dispatch, ms | Served |")
    for size in sizes:
        print(measure(size), flush=True)
