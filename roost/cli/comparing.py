"""`roost compare`."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from roost.cli.options import TimeLimit, WorkLimit, seed_range, writable
from roost.common.replacing import check_replaceable

if TYPE_CHECKING:
    from roost.solving.comparison import Trial


def compare(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A folder of problems, in JSON.")],
    methods: Annotated[str, typer.Option(metavar="A,B", help="Names, or module:function.")] = "default",
    seeds: Annotated[str, typer.Option(metavar="A..B", help="One seed, or a range with both ends.")] = "0",
    time_limit: TimeLimit = None,
    work_limit: WorkLimit = None,
    csv: Annotated[Path, typer.Option(metavar="FILE", help="Where to write every trial.")] = Path("compare.csv"),
) -> None:
    """Run methods side by side, and print their cost, gap to the best, and time."""
    from rich.console import Console
    from rich.progress import track

    from roost.solving.comparison import Comparison, write_csv
    from roost_engines.budget import Limits

    names = list(dict.fromkeys(name.strip() for name in methods.split(",")))
    comparison = Comparison(folder, names, seed_range(seeds), Limits(time_limit, work_limit))
    check_replaceable(csv, "problem,", "an earlier comparison")
    trials: list[Trial] = []
    console = Console(stderr=True)
    with writable(csv) as file:
        try:
            for trial in track(
                comparison.run(), "comparing", len(comparison), console=console, transient=True, auto_refresh=False
            ):
                trials.append(trial)
                if trial.note or not console.is_terminal:
                    line = (
                        f"{len(trials)}/{len(comparison)} {trial.problem} {trial.method}: {trial.status} {trial.note}"
                    )
                    console.out(line.rstrip(), highlight=False)
        finally:
            write_csv(comparison.ranked(trials), file)
    print(table(comparison.ranked(trials)))
    raise typer.Exit(int(any(trial.status == "failed" for trial in trials)))


def table(trials: Sequence["Trial"]) -> str:
    """Markdown: a row for each problem and method, then one for each method over all its problems."""
    from roost.solving.comparison import summarise

    groups: dict[tuple[str | None, str], list[Trial]] = defaultdict(list)
    for trial in trials:
        groups[trial.problem, trial.method].append(trial)
    for trial in trials:
        groups[None, trial.method].append(trial)
    rows = [["problem", "method", "status", "cost", "gap", "seconds"]]
    for (problem, method), group in groups.items():
        mean = summarise(group)
        statuses = ", ".join(dict.fromkeys(trial.status for trial in group))
        figures = ((mean.cost if problem else None, ".6g"), (mean.gap, ".2%"), (mean.seconds, ".2f"))
        rows.append(
            [
                problem or "(all)",
                method,
                statuses if problem else f"{mean.solved} of {mean.trials} solved",
                *("" if value is None else format(value, form) for value, form in figures),
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)
