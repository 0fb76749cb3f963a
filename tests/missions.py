"""Missions for tests: a small one to vary by hand, and a seeded generator."""

import json
import math
from pathlib import Path
from random import Random

from roost_mission.load import parse

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.yaml"))
PLACES = [(47.1, 8.2), (-33.4, 151.0), (-16.8, 179.9995), (64.9, -147.7), (1.3, 103.8), (-54.8, -68.3)]


def at(east, north):
    return {"east": round(east, 1), "north": round(north, 1)}


def ring(count, radius, turn=0.0):
    angles = [turn + n * math.tau / count for n in range(count)]
    return [at(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]


def yard(posts=2, count=5, station=(), fleet=(), task=(), **rest):
    """As plain data."""
    return {
        "name": "Yard",
        "origin": {"lat": 47.1, "lon": 8.2},
        "duration": 600,
        "stations": [{"id": "base", "at": at(0, 0), "pads": count, "full_charge": 90, "setup": 10, **dict(station)}],
        "fleet": [
            {"id": "uav", "count": count, "station": "base", "speed": 12, "endurance": 480, "reserve": 0.2}
            | dict(fleet)
        ],
        "tasks": [{"kind": "perimeter", "id": "ring", "altitude": 30, "posts": ring(posts, 140), **dict(task)}],
        **rest,
    }


def built(data):
    return parse(json.dumps(data))


def generated(seed):
    """Not always feasible."""
    random = Random(seed)
    lat, lon = random.choice(PLACES)
    reach, endurance = random.uniform(110, 420), random.choice([480, 600, 720, 900])
    kinds = random.sample(list(_TASKS), random.choice([1, 1, 1, 2, 2, 3]))
    tasks = [
        {"kind": kind, "id": kind, "priority": random.randint(0, 2), "altitude": random.choice([20, 25, 40, 55])}
        | _TASKS[kind](random, reach)
        for kind in kinds
    ]
    posts = sum(len(task.get("posts", ())) for task in tasks)
    count = posts + random.randint(1, posts + 2) + 2 * ("escort" in kinds) + (len(kinds) > 1)
    aside = random.choice([0, 0, reach + 90])
    data = yard(
        count=count,
        station={
            "at": at(aside, 0),
            "full_charge": random.choice([0, 120, 240]),
            "setup": random.choice([0, 20, 45]),
            "chargers": random.randint(max(1, count // 3), count),
        },
        fleet={
            "speed": random.choice([8, 10, 12, 15]),
            "endurance": endurance,
            "reserve": random.choice([0.1, 0.2, 0.25]),
            "accuracy": random.choice([{"horizontal": 2, "vertical": 1.5}] * 3 + [{"horizontal": 4, "vertical": 3}]),
        },
        origin={"lat": lat, "lon": lon},
        duration=round(endurance * (random.uniform(1.2, 3) + 3 * ("search" in kinds))),
        wind_limit=random.choice([0, 2, 4]),
        airspace=_airspace(random, reach, aside),
        tasks=tasks,
        events=[],
    )
    if not any("posts" in task or "every" in task for task in tasks):
        del data["duration"]
    for twist in (_second_station, _tanker, _events):
        twist(data, random, reach)
    return data


def _somewhere(random, reach, nearest=0.0):
    angle, distance = random.uniform(0, math.tau), random.uniform(nearest, reach)
    return at(distance * math.cos(angle), distance * math.sin(angle))


def _perimeter(random, reach):
    return {"posts": ring(random.randint(1, 6), reach, random.random())}


def _escort(random, reach):
    track = [_somewhere(random, reach) for _ in range(random.randint(2, 5))]
    return {"track": track, "speed": random.choice([1, 1.5, 1.5, 3]), "start": random.uniform(120, 300)}


def _visit(random, reach):
    sites = [_somewhere(random, reach) for _ in range(random.randint(1, 18))]
    extra = random.choice([{}, {}, {"max_sites": random.randint(2, 6)}, {"every": random.choice([600, 900])}])
    return {"sites": sites, "dwell": random.choice([0, 5, 20, 60]), **extra}


def _search(random, reach):
    """A star, so often concave."""
    corners, turn = random.randint(3, 9), random.random() * 6
    area = [ring(corners, random.uniform(0.4, 1) * reach, turn)[n] for n in range(corners)]
    return {"area": area, "swath": random.choice([25, 30, 45, 80])}


_TASKS = {"perimeter": _perimeter, "escort": _escort, "visit": _visit, "search": _search}


def _airspace(random, reach, aside):
    spots = ring(random.randint(0, 3), random.uniform(0.55, 0.7) * reach + 10, random.random() * 6)
    airspace = {
        "keep_out": [{"at": spot, "radius": random.uniform(8, 25)} for spot in spots],
        "hazards": [{"at": _somewhere(random, reach), "radius": 50} for _ in range(random.choice([0, 0, 1, 2]))],
        "ceiling": random.choice([60, 120, 120]),
    }
    if random.random() < 0.4:
        airspace["fence"] = {"at": at(0, 0), "radius": max(reach + 20, aside + 40) + random.uniform(5, 80)}
    return airspace


def _second_station(data, random, reach):
    if random.random() < 0.25:
        data["stations"].append(
            data["stations"][0] | {"id": "far", "at": at(-0.9 * reach - 40, 0), "pads": 4, "chargers": 2}
        )
        data["fleet"].append(data["fleet"][0] | {"id": "spare", "count": 2, "station": "far", "speed": 11})


def _tanker(data, random, reach):
    if data["airspace"]["ceiling"] < 120 or random.random() < 0.6:
        return
    track = ring(random.randint(2, 5), random.uniform(0.4, 0.9) * reach, random.random())
    service, speed = random.choice([15, 30, 60]), random.choice([1.5, 3])
    data["tankers"] = [{"id": "t", "track": track, "altitude": 100, "speed": speed, "service": service}]
    data["fleet"][0]["tanker"] = "t"
    for _ in range(random.randint(0, 4)):
        event = random.choice([{"type": "refuel"}] * 4 + [{"type": "priority", "priority": 9}, {"type": "leave_queue"}])
        vehicle = f"uav{random.randint(1, data['fleet'][0]['count'])}"
        data["events"].append({"at": random.uniform(60, 300), "vehicle": vehicle, **event})


def _events(data, random, reach):
    for task in data["tasks"][:]:
        walker = {"track": [_somewhere(random, reach, 0.8 * reach), _somewhere(random, reach)], "speed": 1.5}
        when, roll = random.uniform(200, 400), random.random()
        if task["kind"] == "perimeter" and roll < 0.4:
            data["events"].append({"at": when, "type": "intruder", "task": task["id"], **walker})
        elif task["kind"] == "escort" and roll < 0.4:
            data["events"].append({"at": when, "type": "reroute", "task": task["id"], **walker})
        elif len(data["tasks"]) > 1 and task["kind"] != "perimeter" and roll > 0.6:
            data["tasks"].remove(task)
            data["events"].append({"at": when, "type": "add_task", "task": task | {"start": when + 150}})
    if random.random() < 0.4:
        zone = {"at": _somewhere(random, reach, 90), "radius": random.uniform(15, 40)}
        lasts = random.choice([{}, {"for": 200}])
        data["events"].append(
            {"at": random.uniform(60, 400), "type": random.choice(["keep_out", "hazard"]), "zone": zone, **lasts}
        )
