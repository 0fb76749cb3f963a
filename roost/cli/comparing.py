"""`roost compare`."""

from pathlib import Path
from typing import Annotated

import typer

from roost.cli.options import TimeLimit, WorkLimit, seed_range


def compare(
    subjects: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Problems in JSON, folders of them, or missions.")
    ],
    methods: Annotated[str | None, typer.Option(metavar="A,B", help="Names, or module:function.")] = None,
    seeds: Annotated[str, typer.Option(metavar="A..B", help="One seed, or a range with both ends.")] = "0",
    faults: Annotated[
        str | None, typer.Option(metavar="random", help="Add the same random faults to each run.")
    ] = None,
    kind: Annotated[str | None, typer.Option(metavar="ENGINE", help="The engine that the methods are for.")] = None,
    time_limit: TimeLimit = None,
    work_limit: WorkLimit = None,
    csv: Annotated[Path, typer.Option(metavar="FILE", help="Where to write every trial.")] = Path("compare.csv"),
) -> None:
    """Run methods side by side, on problems or in whole missions, and print how each did."""
    from rich.console import Console
    from rich.progress import track

    from roost.comparing.study import Results, opened_csv, planned

    names = None if methods is None else [name.strip() for name in methods.split(",")]
    comparison = planned(subjects, names, seed_range(seeds), faults, kind, time_limit, work_limit)
    trials = []
    console = Console(stderr=True)
    with opened_csv(csv) as file:
        try:
            for trial in track(
                comparison.run(), "comparing", len(comparison), console=console, transient=True, auto_refresh=False
            ):
                trials.append(trial)
                if trial.note or not console.is_terminal:
                    console.out(f"{len(trials)}/{len(comparison)} {trial}", highlight=False)
        finally:
            results = Results(comparison, trials)
            results.write_csv(file)
    print(results)
    raise typer.Exit(int(any(trial.failed for trial in trials)))
