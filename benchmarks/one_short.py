"""Prints the gap of a fleet that is one short, for roost and for docks: `python -m benchmarks.one_short`.

roost is rehearsed, and the referee counts its gap. The docks are a model. Each guard returns at one fixed charge, and
only then is a relief sent: the one that has been full for longest, or else the next to be full. The model flies the
same routes from the first pad, charges as fast, and has no other traffic to wait for.
"""

import argparse
import heapq
import math

import roost
from benchmarks.rings import HOURS, needed, ring_mission
from roost_coordinator.kernel.flights.trips import trip
from roost_coordinator.kernel.site import Site
from roost_mission.model import Mission
from roost_mission.service import WATCH, first_due
from roost_protocol.flight.config import ACCELERATION
from roost_protocol.flight.vectors import raised

WITHIN_REACH = math.sqrt(2 * WATCH.horizontal / ACCELERATION)  # s for which one that comes or goes holds the post


def docks_gap(mission: Mission, returns_at: float) -> float:
    """Infinite if that charge does not keep the reserve."""
    (station,), (task,), airframe = mission.stations, mission.tasks, mission.vehicles[0].airframe
    way = trip(Site(mission).navigator(airframe), station, raised(task.posts[0], task.altitude), mission.airspace.floor)
    lands_with = returns_at - way.back / airframe.endurance
    if lands_with < airframe.reserve:
        return math.inf
    stay = (1 - returns_at) * airframe.endurance - way.out
    away = way.back + station.setup + (1 - lands_with) * station.full_charge
    full, left, gap = [0.0] * len(mission.vehicles), [0.0] * len(task.posts), 0.0
    while (empty := heapq.heappop(left)) < mission.duration:
        arrives = max(empty, heapq.heappop(full)) + way.out
        counted_from = empty + WITHIN_REACH if empty else first_due(mission, task, task.posts[0])
        gap += max(0.0, min(arrives - WITHIN_REACH, mission.duration) - counted_from)
        heapq.heappush(left, arrives + stay)
        heapq.heappush(full, arrives + stay + away)
    return gap


def best_docks_gap(mission: Mission) -> float:
    """With the whole percent of charge that suits this very mission best."""
    return min(docks_gap(mission, percent / 100) for percent in range(90))


def row(posts: int) -> str:
    fleet = needed(posts)
    short = ring_mission(posts, fleet - 1)
    report = roost.rehearse(short, seed=1)
    gaps = report.tasks["ring"].gap, best_docks_gap(short), best_docks_gap(ring_mission(posts, fleet))
    cells = " | ".join(f"{gap:.0f} s ({gap / (posts * HOURS * 3600):.1%})" for gap in gaps)
    return f"| {posts} | {fleet - 1} | {cells} | {report.verdict} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("posts", type=int, nargs="*", default=[3, 5])
    sizes = parser.parse_args().posts
    print(f"Gaps in {HOURS} h, summed over the posts")
    print("| Posts | Vehicles | roost, rehearsed | Docks, a model | Docks with the full fleet | Safety of roost |")
    for size in sizes:
        print(row(size), flush=True)
