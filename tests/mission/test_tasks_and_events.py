import contextlib
import importlib
import json
import math

import pytest

from roost_mission import model
from roost_mission.load import parse
from roost_protocol.errors import InputError
from roost_protocol.flight.zones import Hazard
from roost_tasks.escort.spec import Escort, Reroute
from roost_tasks.perimeter.spec import Intruder
from roost_tasks.search.spec import Search
from roost_tasks.visit.spec import Visit


def points(*corners):
    return [{"east": east, "north": north} for east, north in corners]


def square(side):
    return points((0, 0), (side, 0), (side, side), (0, side))


def circle(radius):
    return {"at": {"east": 500, "north": 0}, "radius": radius}


def event(kind, at=60, **fields):
    return {"at": at, "type": kind, **fields}


LINE = points((0, 0), (300, 0))
RING = {"kind": "perimeter", "id": "ring", "altitude": 40, "posts": LINE}
WALK = {"kind": "escort", "id": "walk", "altitude": 30, "track": LINE, "speed": 1.5}
MASTS = {"kind": "visit", "id": "masts", "altitude": 40, "sites": LINE}
WOOD = {"kind": "search", "id": "wood", "altitude": 50, "area": square(400), "swath": 30}
TANKER = {"id": "t1", "track": LINE, "altitude": 80, "speed": 4, "service": "1 min"}
UAV = {"id": "uav", "station": "base", "speed": 12, "endurance": 600, "reserve": 0.2}
BASE = {
    "origin": {"lat": 47, "lon": 8},
    "duration": 3600,
    "stations": [{"id": "base", "at": {"east": 0, "north": 0}, "pads": 2, "full_charge": 60}],
    "tankers": [TANKER],
    "fleet": [UAV | {"tanker": "t1"}, UAV | {"id": "plain"}],
    "tasks": [RING, WALK],
}


def read(**keys):
    return parse(json.dumps({key: value for key, value in (BASE | keys).items() if value is not None}), "m")


def one(task, **keys):
    return {"tasks": [task | keys]}


def tanker(**keys):
    return {"tankers": [TANKER | keys]}


def events(*listed):
    return {"events": list(listed)}


def test_tasks_that_finish_need_no_duration():
    assert read(tasks=[WALK, MASTS, WOOD], duration=None).tasks == (
        Escort(id="walk", altitude=30, track=((0, 0), (300, 0)), speed=1.5),
        Visit(id="masts", altitude=40, sites=((0, 0), (300, 0))),
        Search(id="wood", altitude=50, area=((0, 0), (400, 0), (400, 400), (0, 400)), swath=30),
    )


def test_optional_keys_of_a_visit():
    (task,) = read(**one(MASTS, dwell="10 s", max_sites=3, every="5 min", method="h2")).tasks
    assert (task.dwell, task.max_sites, task.every, task.method) == (10, 3, 300, "h2")


def test_a_customer_may_come_back_but_a_loop_closes_itself():
    track = points((0, 0), (0, 0), (50, 0), (50, 0), (0, 0))
    mission = read(**one(WALK, track=track), **tanker(track=track))
    assert mission.tasks[0].track == ((0, 0), (50, 0), (0, 0))
    assert mission.tankers[0].track == ((0, 0), (50, 0))


def test_a_circle_as_a_track_or_as_sites():
    mission = read(tasks=[WALK | {"track": circle(100)}, MASTS | {"sites": circle(100)}], **tanker(track=circle(100)))
    loop = mission.tankers[0].track
    assert (len(loop), loop[0], loop[6]) == (24, (600, 0), pytest.approx((500, 100)))
    assert (mission.tasks[0].track, mission.tasks[1].sites) == ((*loop, (600, 0)), loop)


def test_circles_leave_nothing_unsearched():
    (task,) = read(**one(WOOD, area=circle(100), holes=[circle(10)])).tasks
    assert (task.area[0][0], task.holes[0][0][0]) == pytest.approx((600.86, 510), abs=0.01)


def test_the_largest_search():
    assert read(**one(WOOD, area=square(10_000), swath=5)).tasks[0].swath == 5


@pytest.mark.parametrize("task", [RING, WALK, MASTS, WOOD])
def test_the_methods_are_those_of_the_engine(task):
    methods = importlib.import_module(f"roost_engines.{task['kind']}").ENGINE.methods
    assert [read(**one(task, method=method)).tasks[0].method for method in methods] == list(methods)


@pytest.mark.parametrize("task", [RING, WALK, MASTS, WOOD])
def test_a_users_method_is_not_imported(task):
    assert read(**one(task, method="no.such_module:plan")).tasks[0].method == "no.such_module:plan"


def test_a_tanker_as_low_as_it_may_be_and_its_users():
    mission = read(**tanker(altitude=39.5, method="dp"), fleet=[UAV | {"count": 2, "tanker": "t1", "priority": 2.5}])
    assert mission.tankers == (model.Tanker("t1", ((0, 0), (300, 0)), 39.5, 4, 60, "dp"),)
    assert [(vehicle.tanker, vehicle.priority) for vehicle in mission.vehicles] == [("t1", 2.5)] * 2


def test_only_a_customer_needs_an_id_that_no_vehicle_has():
    assert read(**one(RING, id="uav")).tasks[0].id == "uav"


def test_hazards():
    zones = read(airspace={"hazards": [circle(50), circle(20) | {"risk": "30%"}]}).airspace.zones
    assert zones.hazards == (Hazard((500, 0), 50, 1), Hazard((500, 0), 20, 0.3))


EVENTS = [
    event("cancel_task", 90, task="masts"),
    event("add_task", 10, task=MASTS),
    event("intruder", 20, task="ring", track=LINE, speed=2),
    event("reroute", 30, task="walk", track=points((5, 5))),
    event("reroute", 31, task="walk", track=LINE, speed=1),
    event("keep_out", 40, zone=points((0, 0), (0, 9), (9, 0))) | {"for": "1 min"},
    event("hazard", 50, zone=circle(50)) | {"for": "forever"},
    event("refuel", vehicle="uav"),
    event("priority", vehicle="uav", priority=9),
    event("leave_queue", vehicle="uav"),
    event("refuel", vehicle="uav", priority=3),
]


def test_events_are_sorted_by_time_and_then_keep_their_order():
    assert read(events=EVENTS).events == (
        model.AddTask(at=10, task=Visit(id="masts", altitude=40, start=10, sites=((0, 0), (300, 0)))),
        Intruder(at=20, task="ring", track=((0, 0), (300, 0)), speed=2),
        Reroute(at=30, task="walk", track=((5, 5),)),
        Reroute(at=31, task="walk", track=((0, 0), (300, 0)), speed=1),
        model.NewKeepOut(at=40, lasts=60, zone=((0, 0), (9, 0), (0, 9))),
        model.NewHazard(at=50, zone=Hazard((500, 0), 50)),
        model.Refuel(at=60, vehicle="uav"),
        model.NewPriority(at=60, vehicle="uav", priority=9),
        model.LeaveQueue(at=60, vehicle="uav"),
        model.Refuel(at=60, vehicle="uav", priority=3),
        model.CancelTask(at=90, task="masts"),
    )
    assert [zone.ends for zone in read(events=EVENTS).events[4:6]] == [100, math.inf]


def test_an_added_task_starts_by_the_missions_clock():
    mission = read(**events(event("add_task", task=WOOD | {"start": 100})))
    assert [(task.id, task.start) for task in mission.all_tasks] == [("ring", 0), ("walk", 0), ("wood", 100)]


CANCEL = event("cancel_task", task="masts")
ADD = event("add_task", task=MASTS)
MISTAKES = {
    "tasks[0].track: expected at least 2 different points": one(WALK, track=points((1, 1), (1, 1))),
    "tasks[0].track: `a.gpx`: cannot be read": one(WALK, track={"file": "a.gpx"}),
    "tasks[0].speed: expected a speed from 0.01 m/s": one(WALK, speed=0),
    "tasks[0].sites: expected a list of points, found an empty list": one(MASTS, sites=[]),
    "tasks[0].max_sites: expected a whole number from 1": one(MASTS, max_sites=0),
    "duration: missing; tasks[0] never finishes": one(MASTS, every=60) | {"duration": None},
    "tasks[0].area: expected at most 100 km², found 121 km²": one(WOOD, area=square(11_000)),
    "tasks[0].swath: the area is over 2,000 swaths across; expected at least 0.2 m": one(WOOD, swath=0.19),
    "tasks[0].holes: the holes cover the whole area": one(WOOD, holes=[circle(900)]),
    "tasks[0].holes[0]: expected a shape, found one point": one(WOOD, holes=points((1, 1))),
    "tasks[0].method: unknown method `milp`; expected one of default, rsa": one(WOOD, method="milp"),
    "tasks[0].method: unknown method `rtha`; did you mean `rhta`?": one(WALK, method="rtha"),
    "tasks[0].method: expected `module:function`": one(RING, method="plans/mine.py:solve"),
    "tasks[0].method: expected one of default, or `module:function`, found a list": one(RING, method=["a"]),
    "tasks[0].id: the id `uav` is already used by fleet[0]": one(WALK, id="uav"),
    "tasks[0].id: the id `t1` is already used by tankers[0]": one(WALK, id="t1"),
    "tankers[1].id: the id `plain` is already used by fleet[1]": {"tankers": [TANKER, TANKER | {"id": "plain"}]},
    "tankers[0].track: expected at least 2 different points": tanker(track=points((1, 1))),
    "tankers[0].altitude: expected a height from the airspace's floor": tanker(altitude=121),
    "tankers[0].altitude: expected at least 39.5 m, found 39 m": tanker(altitude=39),
    "tankers[0]: vehicles would dock 16.5 m below it": {"airspace": {"separation": {"vertical": 12}}},
    "tankers[0].method: unknown method `rsa`; expected one of default, dp": tanker(method="rsa"),
    "tankers[0].shuffle: unknown method `dp`; expected one of default, one, two, three": tanker(shuffle="dp"),
    "tankers: expected a list of entries": {"tankers": "t1"},
    "fleet[0].tanker: unknown tanker `t11`; did you mean `t1`?": {"fleet": [UAV | {"tanker": "t11"}]},
    "fleet[0].tanker: unknown tanker `t1`; the mission has none": {"tankers": None},
    "fleet[0].priority: expected a factor above 0": {"fleet": [UAV | {"tanker": "t1", "priority": 0}]},
    "airspace.hazards[0]: expected a circle": {"airspace": {"hazards": [square(9)]}},
    "airspace.hazards[0].risk: expected a fraction": {"airspace": {"hazards": [circle(9) | {"risk": 2}]}},
    "events[0].at: expected a time before the mission's duration": events(ADD | {"at": 3600}),
    "events[0].task.start: expected a time from the mission's start, no earlier than the event (60 s)": events(
        event("add_task", task=MASTS | {"start": 59})
    ),
    "events[0].task: missing; expected a mapping with a `kind`": events(event("add_task")),
    "events[0].task.dwel: unknown key `dwel`": events(event("add_task", task=MASTS | {"dwel": 1}), CANCEL),
    "events[0].task.id: the id `walk` is already used by tasks[1]": events(event("add_task", task=WALK)),
    "events[2].task.id: the id `masts` is already used by events[0].task": events(ADD, CANCEL, ADD),
    "duration: missing; events[0].task never finishes": events(event("add_task", task=RING))
    | {"tasks": [], "duration": None},
    "events: expected at most 500 tasks in all, found 501": events(ADD)
    | {"tasks": [MASTS | {"id": f"m{n}", "sites": LINE[:1]} for n in range(500)]},
    "events[0].task: unknown task `rign`; did you mean `ring`?": events(CANCEL | {"task": "rign"}),
    "events[0].task: the task `masts` is only added later, by events[1] at 60 s": events(CANCEL, ADD),
    "events[2].task: the task `masts` is already cancelled, by events[1] at 60 s": events(ADD, CANCEL, CANCEL),
    "events[0].task: expected a task of kind `perimeter`, found `walk`, of kind `escort`": events(
        event("intruder", task="walk", track=LINE, speed=1)
    ),
    "events[0].task: expected a task of kind `escort`": events(event("reroute", task="ring", track=LINE)),
    "tasks[0].dwell: expected a time": one(MASTS, dwell="long") | events(CANCEL),
    "events[0].vehicle: the vehicle `plain` has no `tanker`": events(event("refuel", vehicle="plain")),
    "events[0].vehicle: unknown vehicle `uav1`": events(event("leave_queue", vehicle="uav1")),
    "events[0].priority: missing": events(event("priority", vehicle="uav")),
    "events[0].for: unknown key `for`": events(event("refuel", vehicle="uav") | {"for": 5}),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_one_mistake_gives_one_line(cause):
    with pytest.raises(InputError) as caught:
        read(**MISTAKES[cause])
    (line,) = str(caught.value).splitlines()
    assert line.startswith(f"m:1: {cause}")


@pytest.mark.parametrize("junk", [None, "x", -1, [], [[]], {}])
def test_junk_in_any_field_of_an_event_loads_or_is_refused(junk):
    for listed in EVENTS:
        for key in listed:
            with contextlib.suppress(InputError):
                read(events=[listed | {key: junk}])
