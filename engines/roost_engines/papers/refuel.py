"""Tables I to III of Jin, Shima and Schumacher."""

from contextlib import suppress
from itertools import accumulate, permutations
from typing import NamedTuple

from roost_engines.base import InvalidAnswerError
from roost_engines.papers.tables import BESIDE, Exhibit, Paper, Sampling, Table, beside, beside_number, listed, scored
from roost_engines.solving import Json, solve

CREDIT = 'Jin, Shima and Schumacher, "Optimal Scheduling for Refueling Multiple Autonomous Aerial Vehicles"'

Queue = dict[int, tuple[int, int, int]]  # by vehicle: its wait, service and priority

_TABLE_1: Queue = {1: (14, 5, 2), 2: (10, 6, 1), 3: (22, 4, 2), 4: (22, 5, 3)}
_TABLE_2 = ("1,2,3,4", "1,2,3,4", "1,2,3,4", "3,4")
_PER_DISTANCE, _PER_MOVE = 10, 30


class _Event(NamedTuple):
    queue: Queue
    previous: str
    printed: dict[int, tuple[str, str]]  # by K: the order, and the moves to it


_TABLE_3 = (
    _Event(
        {1: (12, 5, 2), 2: (8, 6, 1), 3: (20, 4, 2), 4: (20, 5, 3), 5: (28, 3, 5), 6: (20, 2, 6)},
        "4,1,2,3,5,6",
        {0: ("6,5,2,1,3,4", "4"), _PER_DISTANCE: ("6,1,2,3,5,4", "2")},
    ),
    _Event(
        {1: (10, 5, 2), 2: (6, 6, 1), 3: (18, 4, 2), 4: (18, 5, 3), 6: (18, 2, 6)},
        "6,1,2,3,4",
        {0: ("6,2,1,4,3", "2"), _PER_DISTANCE: ("6,2,1,3,4", "1")},
    ),
    _Event(
        {1: (8, 5, 6), 2: (4, 6, 4), 3: (16, 4, 2), 4: (16, 5, 3), 7: (25, 4, 3), 8: (21, 3, 2)},
        "2,1,3,4,7,8",
        {0: ("2,1,4,3,8,7", "2"), _PER_DISTANCE: ("2,1,3,4,8,7", "1")},
    ),
)


def _problem(queue: Queue) -> Json:
    keys = "wait", "service", "priority"
    return {"kind": "refuel", "vehicles": [{"id": str(n), **dict(zip(keys, queue[n], strict=True))} for n in queue]}


def _moves(start: list[str], to: list[str]) -> float:
    return float(solve({"kind": "shuffle", "from": start, "to": to})["cost"])


def _table_1(_: Sampling) -> Table:
    found = solve(_problem(_TABLE_1), "dp")
    return Table(
        BESIDE, [beside("order", "4,1,2,3", listed(found["order"])), beside_number("cost", "91", found["cost"])]
    )


def _table_2(_: Sampling) -> Table:
    """By test (4): a vehicle may be served j-th if it can wait for the j - 1 quickest of the others."""
    earliest = {
        vehicle: list(accumulate(sorted(_TABLE_1[other][1] for other in _TABLE_1 if other != vehicle), initial=0))
        for vehicle in _TABLE_1
    }
    rows = [
        beside(f"layer {n + 1}", printed, listed(each for each in _TABLE_1 if earliest[each][n] <= _TABLE_1[each][0]))
        for n, printed in enumerate(_TABLE_2)
    ]
    return Table(BESIDE, rows)


def _table_3(_: Sampling) -> Table:
    rows, notes = [], []
    for number, event in enumerate(_TABLE_3, 1):
        previous = event.previous.split(",")
        for weight, (order, moves) in event.printed.items():
            problem = _problem(event.queue) | {"previous": previous, "reconfiguration": weight}
            found, case = solve(problem, "dp"), f"event {number}, K = {weight}"
            rows.append(beside(f"{case}: order", order, listed(found["order"])))
            rows.append(beside_number(f"{case}: moves to the printed order", moves, _moves(previous, order.split(","))))
            if (cost := scored(problem, {"order": order.split(",")})["cost"]) > found["cost"]:
                notes.append(f"In {case}, the printed order costs {cost:g} under (16), and ours {found['cost']:g}.")
        case = f"event {number}, every order at {_PER_MOVE} a move"
        rows.append(beside(case, event.printed[_PER_DISTANCE][0], listed(_best_by_moves(event.queue, previous))))
    return Table(BESIDE, rows, notes)


def _best_by_moves(queue: Queue, previous: list[str]) -> tuple[str, ...]:
    costs, problem = {}, _problem(queue)
    for order in permutations(previous):
        with suppress(InvalidAnswerError):
            costs[order] = scored(problem, {"order": order})["cost"] + _PER_MOVE * _moves(previous, list(order))
    return min(costs, key=costs.__getitem__)


PAPER = Paper(
    CREDIT,
    (
        Exhibit("refuel-table1", "Table I, the best order of four vehicles", _table_1),
        Exhibit("refuel-table2", "Table II, who may be served at each turn", _table_2),
        Exhibit("refuel-table3", "Table III, the orders after three events", _table_3),
        Exhibit("refuel-figure7", "Figure 7, computing times", None, "it is a plot of times on the authors' machine."),
    ),
)
