"""The orders and bounds of Burdakov, Doherty and Kvarnström. The paper has no tables."""

from collections.abc import Sequence
from itertools import permutations

from roost_engines.papers.tables import BESIDE, Exhibit, Paper, Sampling, Table, beside, beside_number, listed, scored
from roost_engines.solving import Json, solve

_MOST_POSTS = 8  # for which every order is tried
_ANOTHER_OF_EIGHT = (0, 3, 6, 1, 4, 7, 2, 5)


def _ring(posts: int) -> Json:
    """One unit of charge goes in each turn, so the cost is the most turns between the reliefs of two neighbours."""
    return {"kind": "perimeter", "posts": posts, "spares": 0, "turnaround": 1, "full": 100, "drain": 1, "reserve": 0}


def _span(order: Sequence[int]) -> float:
    return float(scored(_ring(len(order)), {"order": order, "interval": 1})["cost"])


def _orders(_: Sampling) -> Table:
    rows = [
        beside("order of 7 posts (Figure 3)", "0,2,4,6,1,3,5", listed(solve(_ring(7))["order"])),
        beside("order of 8 posts (Figure 4)", "0,2,6,4,1,7,3,5", listed(solve(_ring(8))["order"])),
        beside_number(f"span of {listed(_ANOTHER_OF_EIGHT)} (Figure 5)", "5", _span(_ANOTHER_OF_EIGHT)),
    ]
    return Table(BESIDE, rows)


def _bounds(_: Sampling) -> Table:
    rows = []
    for posts in range(2, _MOST_POSTS + 1):
        least = min(_span((0, *rest)) for rest in permutations(range(1, posts)))
        rows.append([*beside(f"{posts} posts", str(posts // 2 + 1), f"{least:g}"), f"{solve(_ring(posts))['cost']:g}"])
    note = (
        "The printed figure is the paper's formula, and the remade one the least of all orders. Two posts are one pair."
    )
    return Table([*BESIDE, "span of our order"], rows, [note])


PAPER = Paper(
    'Burdakov, Doherty and Kvarnström, "Optimal scheduling for replacing perimeter guarding unmanned aerial vehicles"',
    (
        Exhibit("perimeter-orders", "Figures 3 to 5, the orders of relief", _orders),
        Exhibit("perimeter-bounds", "The least span of turns between neighbours' reliefs", _bounds),
    ),
)
