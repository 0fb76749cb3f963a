import json
from itertools import permutations
from pathlib import Path
from random import Random

import pytest

from roost_engines import shuffle
from roost_engines.base import InvalidAnswerError, ProblemError
from roost_engines.budget import Limits
from roost_engines.solving import solve

EXAMPLES = Path(__file__).parents[2] / "examples" / "problems"
METHODS = list(shuffle.ENGINE.methods)


def solved(start, to, method="default", work=1e9):
    return solve({"kind": "shuffle", "from": list(start), "to": list(to)}, method, Limits(work=work))


def fewest_moves_from(start):
    depths, lines = {start: 0}, [start]
    for line in lines:
        for out, back in permutations(range(len(line)), 2):
            rest = line[:out] + line[out + 1 :]
            moved = rest[:back] + line[out] + rest[back:]
            if moved not in depths:
                depths[moved] = depths[line] + 1
                lines.append(moved)
    return depths


@pytest.mark.parametrize(
    ("name", "distance", "one", "least"),
    [("metric", 5, 3, 1), ("rotation", 4, 4, 1), ("partition", 4, 3, 2), ("event1", 12, 5, 4)],
)
def test_the_papers_examples(name, distance, one, least):
    problem = json.loads((EXAMPLES / f"shuffle-{name}.json").read_text())
    assert [solve(problem, method)["cost"] for method in ("one", "three", "default")] == [one, least, least]
    assert solve(problem)["distance"] == distance


def test_the_moves_of_table_three():
    starts = ["412356", "412356", "61234", "61234", "213478", "213478"]
    targets = ["652134", "612354", "62143", "62134", "214387", "213487"]
    assert [solved(*pair)["cost"] for pair in zip(starts, targets, strict=True)] == [4, 2, 2, 1, 2, 1]


@pytest.mark.parametrize(("method", "mean"), [("one", 4.407), ("two", 4.049), ("default", 3.535)])
def test_the_mean_moves_over_every_order_of_seven(method, mean):
    solutions = [solved("1234567", to, method) for to in permutations("1234567")]
    assert round(sum(solution["cost"] for solution in solutions) / len(solutions), 3) == mean
    assert {solution["distance"] for solution in solutions} <= {0, *range(4, 15)}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", ["", "1", "12", "123", "123456"])
def test_against_breadth_first_search(start, method):
    for to, least in fewest_moves_from(start).items():
        solution = solved(start, to, method)
        assert (solution["status"] == "optimal") == (solution["cost"] == least)
        assert solution["cost"] == least or method in ("one", "two")


@pytest.mark.parametrize("method", ["default", "one", "two"])
def test_long_lines(method):
    start = [str(number) for number in range(300)]
    to = Random(1).sample(start, len(start))
    assert solved(start, to, method)["cost"] >= solved(to, start)["cost"]


@pytest.mark.parametrize("method", METHODS)
def test_lines_with_other_members(method):
    assert solved("abc", "abd", method)["status"] == "infeasible"


@pytest.mark.parametrize("method", ["one", "two", "three"])
def test_a_spent_budget(method):
    assert solved("12345678", "87654321", method, work=1e-6)["status"] == "unknown"


@pytest.mark.parametrize(
    ("start", "to", "method", "message"),
    [
        ("aab", "abc", "default", "used 2 times"),
        ("abc", "abb", "default", "used 2 times"),
        ([1], [1], "default", "Expected `str`"),
        ("abcdefghijk", "kjihgfedcba", "three", "at most 10 free blocks"),
    ],
)
def test_refusals(start, to, method, message):
    with pytest.raises(ProblemError, match=message):
        solved(start, to, method)


@pytest.mark.parametrize(
    ("moves", "message"),
    [([], "do not change"), ([("x", 0)], "not in"), ([("a", -1)], "not a place"), ([("a", 0)], "already")],
)
def test_score_catches_invalid_answers(moves, message):
    answer = shuffle.Answer([shuffle.Move(*move) for move in moves])
    with pytest.raises(InvalidAnswerError, match=message):
        shuffle.ENGINE.score(shuffle.Problem(["a", "b"], ["b", "a"]), answer)
