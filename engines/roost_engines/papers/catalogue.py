"""Each paper, under the name of its engine."""

from roost_engines.papers import escort, perimeter, refuel, search, shuffle, visit

PAPERS = {
    "refuel": refuel.PAPER,
    "shuffle": shuffle.PAPER,
    "escort": escort.PAPER,
    "visit": visit.PAPER,
    "perimeter": perimeter.PAPER,
    "search": search.PAPER,
}
