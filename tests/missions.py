"""Missions for tests: a small one to vary by hand, and a seeded generator."""

import json
import math
from random import Random

from roost_mission.load import parse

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
    posts, radius = random.randint(1, 7), random.uniform(110, 350)
    count = posts + random.randint(1, posts + 2)
    endurance = random.choice([480, 600, 720, 900])
    aside = random.choice([0, 0, radius + 90])
    blocks = [
        {"at": point, "radius": random.uniform(8, 25)}
        for point in ring(random.randint(0, 3), random.uniform(0.55, 0.7) * radius + 10, random.random() * 6)
    ]
    return yard(
        posts,
        count,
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
        task={"altitude": random.choice([20, 25, 40, 55]), "posts": ring(posts, radius, random.random())},
        origin={"lat": lat, "lon": lon},
        duration=round(endurance * random.uniform(1.2, 3)),
        wind_limit=random.choice([0, 2, 4]),
        airspace={
            "keep_out": blocks,
            "ceiling": random.choice([60, 120]),
            **(
                {"fence": {"at": at(0, 0), "radius": max(radius, aside + 40) + random.uniform(5, 80)}}
                if random.random() < 0.4
                else {}
            ),
        },
    )
