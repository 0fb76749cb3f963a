"""Section IV of Kim, Gu and Postlethwaite: mean ratios and times over random maps."""

import math
from collections import defaultdict
from functools import partial
from statistics import fmean, stdev

from roost_engines.budget import Limits
from roost_engines.papers.generators import generate
from roost_engines.papers.tables import Exhibit, Paper, Sampling, Table
from roost_engines.solving import solve
from roost_engines.visit import with_matrix

_COLUMNS = (("milp", False), ("h1", False), ("h2", False), ("milp", True), ("h3", True), ("h4", True))
_RATIOS = {6: ("1", "1.280", "1.124", "1", "1.050", "1.050"), 20: ("1+", "1.685+", "1.391+", "1+", "1.292+", "1.292+")}
_SECONDS = {
    6: ("0.754", "0.662", "0.681", "0.813", "0.685", "0.748"),
    20: ("5000+", "0.931", "4.054", "5000+", "5.861", "224.0"),
}
_QUICK_MAPS = {6: 100, 20: 10}
_QUICK_MILP_MAPS = 10
_LIMITS = Limits(work=60_000)
_NO_MAPS = (
    "it gives none of its 100 random maps, nor how many hazards they have, its limit on an edge's cost, or which of "
    "equal shares a heuristic takes. These maps are drawn as it describes, so only the means can be compared."
)


def _means(sites: int, sampling: Sampling) -> Table:
    maps = sampling.maps or _QUICK_MAPS[sites]
    milp_maps = (sampling.maps or _QUICK_MILP_MAPS) if sites <= min(_RATIOS) else 0
    ratios, seconds, proofs = defaultdict(list), defaultdict(list), 0
    for n in range(maps):
        problem = with_matrix(generate("visit", sampling.seed + n, sites))
        best = {returns: solve(problem | {"return": returns}, "default", _LIMITS) for returns in (False, True)}
        proofs += sum(each["status"] == "optimal" for each in best.values())
        for method, returns in _COLUMNS:
            if method != "milp" or n < milp_maps:
                found = solve(problem | {"return": returns}, method, _LIMITS)
                ratios[method, returns].append(found.get("cost", math.inf) / best[returns]["cost"])
                seconds[method, returns].append(found["seconds"])
    rows = [
        _row(column, ratio, time, ratios[column], seconds[column])
        for column, ratio, time in zip(_COLUMNS, _RATIOS[sites], _SECONDS[sites], strict=True)
    ]
    notes = [
        f"Each ratio is to the cost of `default`, which proved {proofs} of its {2 * maps} answers optimal. After it "
        "stands the standard error of the mean. The printed times are of a Pentium 4 at 3.4 GHz."
    ]
    if not milp_maps:
        notes.append(
            "`milp` is not run: the paper stopped it after 5,000 s on each map, so its ratios are lower bounds."
        )
    return Table(
        ["method", "routes", "maps", "printed ratio", "remade ratio", "worst", "printed s", "remade s"], rows, notes
    )


def _row(column: tuple[str, bool], ratio: str, time: str, ratios: list[float], seconds: list[float]) -> list[str]:
    head = [column[0], "return" if column[1] else "open", str(len(ratios)), ratio]
    if not ratios:
        return [*head, "", "", time, ""]
    error = f" +/- {stdev(ratios) / math.sqrt(len(ratios)):.3f}" if len(ratios) > 1 and max(ratios) < math.inf else ""
    return [*head, f"{fmean(ratios):.3f}{error}", f"{max(ratios):.3f}", time, f"{fmean(seconds):.3f}"]


PAPER = Paper(
    'Kim, Gu and Postlethwaite, "Real-Time Optimal Mission Scheduling and Flight Path Selection"',
    (
        Exhibit(
            "visit-figure1",
            "Figure 1, tours that cost 226.31 and 265.71",
            None,
            "it gives no coordinates for the map that it draws.",
        ),
        Exhibit("visit-six", "Section IV, 2 vehicles with room for 3, and 6 sites", partial(_means, 6), _NO_MAPS),
        Exhibit("visit-twenty", "Section IV, 5 vehicles with room for 4, and 20 sites", partial(_means, 20), _NO_MAPS),
    ),
)
