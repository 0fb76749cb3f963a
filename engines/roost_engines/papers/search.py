"""The simulation of Peng, Lin and Chen. The paper has no tables."""

from roost_engines.budget import Limits
from roost_engines.papers.generators import generate
from roost_engines.papers.tables import Exhibit, Paper, Sampling, Table
from roost_engines.solving import solve


def _third_batch(sampling: Sampling) -> Table:
    problem = generate("search", sampling.seed)
    found = solve(problem, "rsa", Limits(work=5_000))
    rows = [
        ["missed cells", "none", str(sum(row.count("0") for row in problem["grid"]))],
        ["aircraft in the third batch", "3 at hand", str(found["flights"])],
        ["length of their flights", "none", f"{found['cost']:.0f}"],
    ]
    note = "In the stand-in, two batches of three search a field, each loses one aircraft, and `rsa` plans the third."
    return Table(["figure", "printed", "stand-in"], rows, [note])


PAPER = Paper(
    'Peng, Lin and Chen, "Online schedule for autonomy of multiple unmanned aerial vehicles"',
    (
        Exhibit("search-figure4", "Figure 4, the four steps on a drawn map", None, "it gives no grid and no figures."),
        Exhibit(
            "search-figure5",
            "Figure 5, a search that loses two aircraft",
            _third_batch,
            "it gives no field, swath or range, nor where the aircraft were lost, and prints no lengths or times.",
        ),
    ),
)
