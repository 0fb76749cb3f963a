"""The queue behind a tanker, judged from truth."""

import math

import pytest

from roost_coordinator.kernel.duty import Work
from roost_mission.service import dock_depth
from tests.missions import at
from tests.stage import on_stage
from tests.truth import Run, job, record_solutions, unrepeated

ALTITUDE = 70


def queue(weights, service=20, events=(), fleet=(), tanker=(), **rest):
    """All ask for fuel as the first comes in from a short visit. The tanker flies straight while any test lasts."""
    track = [at(-300, 80), at(900, 80), at(900, 400), at(-300, 400)]
    data = job({"kind": "visit", "id": "mast", "sites": [at(0, -50)], "altitude": 30}, count=len(weights), **rest)
    airframe = {"station": "base", "speed": 12, "endurance": 1500, "reserve": 0.2, "tanker": "t"} | dict(fleet)
    return data | {
        "tankers": [{"id": "t", "track": track, "altitude": ALTITUDE, "speed": 2, "service": service, **dict(tanker)}],
        "fleet": [{"id": name, "priority": weight, **airframe} for name, weight in weights.items()],
        "events": [*({"at": 64, "type": "refuel", "vehicle": name} for name in weights), *events],
    }


def dockings(run):
    docked = [[name for name in run.fleet if run.rows[name][t].state == "docked"] for t in run.seconds]
    assert max(map(len, docked)) <= 1
    return unrepeated(names[0] for names in docked if names)


def line_and_lane(run, names, t):
    """Those at the echelon's height, from the tanker backwards, and those below it."""
    height = ALTITUDE - dock_depth(run.mission)
    behind = sorted(names, key=lambda name: math.dist(run.rows[name][t].at, run.rows["t"][t].at))
    lane = [name for name in behind if run.rows[name][t].alt < height - 4]
    return [name for name in behind if name not in lane], lane


def lightest_first(problem, _limits):
    return {"order": [each["id"] for each in sorted(problem["vehicles"], key=lambda each: each["priority"])]}


def test_the_echelon_passes_through_the_orders_of_the_shuffle_engine_one_move_at_a_time(monkeypatch):
    solved, turned_at = record_solutions(monkeypatch), 290
    events = [
        {"at": turned_at, "type": "priority", "vehicle": name, "priority": weight}
        for name, weight in {"c": 1000, "d": 3000, "e": 9000}.items()
    ]
    weights = {"a": 81, "b": 27, "c": 9, "d": 3, "e": 1}
    run = Run(queue(weights, service=330, events=events, fleet={"endurance": 3000}, duration=560))
    *_, (problem, solution) = [each for each in solved if each[0]["kind"] == "shuffle"]
    assert (problem["from"], problem["to"]) == (list("bcde"), list("edcb"))
    orders = [problem["from"]]
    for move in solution["moves"]:
        others = [name for name in orders[-1] if name != move["vehicle"]]
        orders.append([*others[: move["to"]], move["vehicle"], *others[move["to"] :]])
    assert len(orders) == 4

    docks_at = next(row.t for row in run.rows["e"] if row.state == "docked")
    flown = [line_and_lane(run, problem["from"], t) for t in range(turned_at, docks_at)]
    assert unrepeated(line for line, lane in flown if not lane) == orders
    lanes = unrepeated(lane for _, lane in flown)
    assert lanes == [[], *(lane for move in solution["moves"] for lane in ([move["vehicle"]], []))]
    assert dockings(run) == list("ae")


def test_the_missions_own_shuffle_is_flown():
    """The fewest moves would send `b` to the back. The paper's first algorithm brings the others forward."""
    events = [{"at": 230, "type": "priority", "vehicle": "b", "priority": 0.01}]
    weights = {"a": 81, "b": 27, "c": 9, "d": 3}
    run = Run(queue(weights, service=250, events=events, tanker={"shuffle": "one"}, duration=360))
    flown = [line_and_lane(run, "bcd", t) for t in range(230, 360)]
    assert unrepeated(line for line, lane in flown if not lane) == [list("bcd"), list("cbd"), list("cdb")]
    assert unrepeated(lane for _, lane in flown if lane) == [["c"], ["d"]]


@pytest.mark.parametrize(
    ("method", "order"), [("default", "bca"), ("dp", "bca"), (f"{__name__}:lightest_first", "acb")]
)
def test_they_dock_one_at_a_time_in_the_order_of_the_refuel_engine(method, order, monkeypatch):
    solved = record_solutions(monkeypatch)
    run = Run(queue({"a": 1, "b": 9, "c": 3}, tanker={"method": method}))
    first = next(solution for problem, solution in solved if problem["kind"] == "refuel")
    assert dockings(run) == first["order"] == list(run.report.tankers["t"].order) == list(order)
    for name in run.fleet:
        assert max(row.charge for row in run.rows[name] if row.state == "docked") > 0.98


def test_one_that_leaves_the_queue_lands_unfilled_and_the_rest_close_up():
    run = Run(queue({"a": 9, "b": 3, "c": 1}, service=50, events=[{"at": 180, "type": "leave_queue", "vehicle": "b"}]))
    assert line_and_lane(run, "abc", 180) == (list("abc"), [])
    assert dockings(run) == list("ac")
    assert run.flights("b")[-1][-1].t < 280


def test_one_that_never_gets_fuel_lands_above_its_reserve():
    run = Run(queue({"a": 9, "b": 1}, service=200, fleet={"endurance": 330}))
    (filled,) = dockings(run)
    (other,) = set(run.fleet) - {filled}
    flight = run.flights(other)[-1]
    assert sum(math.dist(row.at, run.rows["t"][row.t].at) < 70 and row.alt > 50 for row in flight) > 30
    assert (run.rows[other][-1].state, 0.2 < flight[-1].charge < 0.45) == ("ground", True)


def test_one_that_falls_silent_in_the_queue_gets_home_and_the_rest_are_filled():
    run = Run(queue({"a": 9, "b": 3, "c": 1}, service=50, faults=[{"at": 180, "type": "link_down", "vehicle": "b"}]))
    assert line_and_lane(run, "abc", 180) == (list("abc"), [])
    assert dockings(run) == list("ac")
    assert run.rows["b"][-1].state == "ground"


def test_with_the_link_cut_for_good_the_whole_queue_lands():
    run = Run(queue({"a": 9, "b": 3, "c": 1}, service=50, faults=[{"at": 190, "type": "link_down"}]))
    assert dockings(run) == ["a"]
    assert {run.rows[name][-1].state for name in run.fleet} == {"ground"}


def test_a_short_silence_costs_nobody_their_fill():
    run = Run(queue({"a": 9, "b": 3, "c": 1}, service=50, faults=[{"at": 190, "type": "link_down", "for": 30}]))
    assert dockings(run) == list("abc")


def test_a_long_search_is_flown_on_fuel_from_the_tanker():
    area = [at(-200, -200), at(200, -200), at(200, 200), at(-200, 200)]
    search = {"kind": "search", "id": "moor", "area": area, "swath": 30, "altitude": 30}
    tanker = {"id": "t", "track": area, "altitude": ALTITUDE, "speed": 2, "service": 20}
    run = Run(job(search, count=1, fleet={"tanker": "t"}, station={"full_charge": 1800}, tankers=[tanker]))
    figures = run.report.vehicles["uav1"]
    assert (figures.flights, run.report.served) == (1, True)
    assert figures.dockings >= 1
    assert figures.flight_time > 480


def test_a_queue_keeps_its_members_and_its_order_through_a_corner():
    square = [at(-150, -150), at(150, -150), at(150, 150), at(-150, 150)]
    run = Run(queue({"a": 27, "b": 9, "c": 3, "d": 1}, service=60, tanker={"track": square, "speed": 3}))
    assert dockings(run) == list("abcd")
    assert [len(run.flights(name)) for name in "bcd"] == [1, 1, 1]


def test_no_order_in_a_queue_crosses_a_way_where_another_could_stop():
    square = [at(-150, -150), at(150, -150), at(150, 150), at(-150, 150)]
    data = queue({"a": 27, "b": 9, "c": 3, "d": 1}, service=30, tanker={"track": square, "speed": 3})
    flights = set()
    with on_stage(data) as stage:
        while stage.now < 400:
            stage.run(1)
            plans = (each.plan for each in stage.core.fleet.values())
            flights |= {
                (p.order.id, p.exposure) for p in plans if p and p.shift and p.shift.duty.kind is Work.FORMATION
            }
    assert len(flights) > 10
    assert all(exposure is None or exposure.gap >= 6 for _, exposure in flights)
