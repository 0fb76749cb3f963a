"""The fewest aircraft that `roost check` passes for a round patrol, beside a lower bound.

The bound asks only that the laps get flown: length / speed of work in each `every`, by flights that each begin and end
at the nearest point of the line, use all their charge, never wait, and are in the air again as soon as they are full.
"""

import json
import math
import sys

from roost.feasibility.assessment import problems
from roost_coordinator.kernel.flights.trips import trip
from roost_coordinator.kernel.site import Site
from roost_mission.load import parse
from roost_mission.model import Mission

KILOMETRES = range(1, 11)
MINUTES = 5, 10


def mission(length: float, every: float, count: int) -> Mission:
    centre = {"east": 0, "north": 0}
    line = {"at": centre, "radius": length / math.tau}
    data = {
        "origin": {"lat": 51.9, "lon": -1.2},
        "wind_limit": 3,
        "duration": "8 h",
        "stations": [{"id": "dock", "at": centre, "pads": count, "full_charge": "15 min", "setup": 30}],
        "fleet": [{"id": "uav", "count": count, "station": "dock", "speed": 16, "endurance": "20 min", "reserve": 0.2}],
        "tasks": [{"kind": "patrol", "id": "fence", "altitude": 40, "every": every, "line": line}],
    }
    return parse(json.dumps(data))


def lower_bound(length: float, every: float) -> float:
    site = Site(mission(length, every, 1))
    navigator = site.navigator(site.mission.vehicles[0].airframe)
    way = trip(navigator, site.mission.stations[0], (length / math.tau, 0.0, 40.0), site.layers.floor)
    assert way
    return length / navigator.cruise / every * (way.out + way.stay + way.back + way.recharge) / way.stay


def main() -> None:
    print("| Loop | `every` | Lower bound | In whole aircraft | roost |\n|---|---|---|---|---|")
    for minutes in MINUTES:
        for kilometres in map(float, sys.argv[1:] or KILOMETRES):
            length, every = 1000 * kilometres, 60.0 * minutes
            least = math.ceil(bound := lower_bound(length, every))
            count = next((n for n in range(least, least + 5) if not problems(mission(length, every, n))), None)
            print(f"| {kilometres:g} km | {minutes} min | {bound:.2f} | {least} | {count} |", flush=True)


if __name__ == "__main__":
    main()
