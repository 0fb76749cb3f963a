"""Section III of Jin, Shima and Schumacher. Its figures are over every order of a queue, so nothing is random."""

from collections import defaultdict
from functools import cache
from itertools import permutations
from statistics import fmean, pstdev
from typing import NamedTuple

from roost_engines.papers.refuel import CREDIT
from roost_engines.papers.tables import BESIDE, Exhibit, Paper, Sampling, Table, beside_number
from roost_engines.solving import Json, solve

_METHODS = ("one", "two", "three")
_LONGEST = 7
_PLOTS_ONLY = "the paper has only plots, so no figure stands beside these, and it leaves the ties of `two` open."


class _Outcome(NamedTuple):
    distance: int
    moves: int
    seconds: float


def _solved(start: str, to: str, method: str) -> Json:
    return solve({"kind": "shuffle", "from": list(start), "to": list(to)}, method)


@cache
def _every_order(count: int, method: str) -> list[_Outcome]:
    start = "".join(map(str, range(1, count + 1)))
    found = (_solved(start, "".join(order), method) for order in permutations(start))
    return [_Outcome(each["distance"], each["cost"], each["seconds"]) for each in found]


def _examples(_: Sampling) -> Table:
    rows = [
        beside_number("D from 1,3,4,5,2 to 3,4,5,1,2", "5", _solved("13452", "34512", "default")["distance"]),
        beside_number("moves from 1,2,3,4,5 to 2,3,4,5,1 by `one`", "4", _solved("12345", "23451", "one")["cost"]),
        beside_number("the fewest moves for that", "1", _solved("12345", "23451", "three")["cost"]),
    ]
    return Table(BESIDE, rows)


def _by_distance(_: Sampling) -> Table:
    moves: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for method in _METHODS:
        for each in _every_order(_LONGEST, method):
            moves[each.distance][method].append(each.moves)
    rows = [
        [str(distance), str(len(own["one"])), *(f"{fmean(each):.3f}, {pstdev(each):.3f}" for each in own.values())]
        for distance, own in sorted(moves.items())
    ]
    return Table(["D", "orders", *(f"`{method}`: mean, deviation" for method in _METHODS)], rows)


def _by_length(_: Sampling) -> Table:
    rows = []
    for count in range(2, _LONGEST + 1):
        for method in _METHODS:
            moves, seconds = zip(*((each.moves, each.seconds) for each in _every_order(count, method)), strict=True)
            figures = f"{fmean(moves):.3f}", str(count - 1), str(max(moves)), f"{1000 * fmean(seconds):.3f}"
            rows.append([str(count), method, *figures])
    return Table(["N", "method", "mean moves", "most moves, printed", "most moves, remade", "mean ms"], rows)


PAPER = Paper(
    CREDIT,
    (
        Exhibit("shuffle-examples", "The worked examples of section III", _examples),
        Exhibit("shuffle-figures2-4", "Figures 2 to 4, orders and moves by the metric D", _by_distance, _PLOTS_ONLY),
        Exhibit(
            "shuffle-figures5-6", "Figures 5 and 6, moves and times by the queue's length", _by_length, _PLOTS_ONLY
        ),
    ),
)
