"""One short mission with a restart, a silence and awkward names, astride longitude 180."""

from datetime import UTC, datetime

from tests.missions import at, built, yard

MARKUP, FORMULA, CLIMBER = "<img src=x onerror=alert(1)>", "a=1+1", '../x, "#y"'
GUARD, SPARE = f"{FORMULA}1", f"{FORMULA}2"
STARTED = datetime(2026, 5, 4, 22, 30, tzinfo=UTC)

DATA = yard(
    count=3,
    name=MARKUP,
    origin={"lat": -16.8, "lon": 179.9995},
    duration=330,
    fleet={"id": FORMULA, "endurance": 300},
    task={"id": MARKUP, "posts": [at(100, 0)]},
    airspace={"fence": {"at": at(0, 0), "radius": 400}},
    events=[{"at": 50, "type": "keep_out", "zone": {"at": at(0, 200), "radius": 30}, "for": 100}],
    faults=[{"at": 60, "type": "link_down", "for": 20}, {"at": 100, "type": "coordinator_crash", "for": 5}],
)
DATA["tasks"].append(
    {"kind": "escort", "id": CLIMBER, "track": [at(-80, 0), at(-80, 60)], "speed": 2, "start": 240, "altitude": 30}
)
MISSION = built(DATA)
