"""What the console costs its coordinator: `python benchmarks/live_pictures.py [AIRCRAFT]`."""

import json
import statistics
import sys
import time

import msgspec

from roost.runs.rehearsal import staged
from roost_coordinator.ground.console.live import LivePictures
from roost_mission.load import parse
from roost_protocol.clock import TICK

_FLOWN = 240  # s


def main(count: int) -> None:
    middle = {"east": 0, "north": 0}
    ring = {"kind": "perimeter", "id": "ring", "around": {"at": middle, "radius": 3 * count}, "altitude": 40}
    mission = {
        "origin": {"lat": 47.1, "lon": 8.2},
        "duration": 3600,
        "stations": [{"id": "base", "at": middle, "pads": count, "full_charge": 600}],
        "fleet": [{"id": "uav", "count": count, "station": "base", "speed": 15, "endurance": 1800, "reserve": 0.2}],
        "tasks": [ring | {"posts": count // 2}],
    }
    with staged(parse(json.dumps(mission)), 1, None) as (simulation, programs):
        pictures, following = LivePictures(programs.control({}), "simulation"), 0.0
        for step in range(round(_FLOWN / TICK)):
            simulation.step(step * TICK)
            programs.tick(step * TICK)
            began = time.thread_time()
            pictures.follow()
            following += time.thread_time() - began
        print(f"{count} aircraft, {simulation.airborne} in the air")
        print(f"history and alerts: {1e3 * following / _FLOWN:.1f} ms for each second of the mission")
        for view in (pictures.picture, pictures.layout, pictures.routes, pictures.trails, pictures.timeline):
            times = []
            for _ in range(21):
                began = time.thread_time()
                size = len(msgspec.json.encode(view(None)))
                times.append(time.thread_time() - began)
            print(f"{view.__name__}: {1e3 * statistics.median(times):.1f} ms, {size / 1e3:.0f} kB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
