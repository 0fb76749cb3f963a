"""`roost.rehearse`: one run in virtual time, with the faults that are stated or with random ones."""

from pathlib import Path
from typing import Literal

from roost.campaign.trials import Trials
from roost.loading import GivenMission, load
from roost.runs.rehearsal import save_problems_of, unwatched, watched_rehearsal
from roost_protocol.errors import InputError
from roost_sim.summary import RunSummary


def rehearse(
    mission: GivenMission,
    seed: int = 0,
    out: str | Path | None = None,
    faults: Literal["random"] | None = None,
    save_problems: str | Path | None = None,
) -> RunSummary:
    """One seed gives one run. With `out`, that folder gets `truth.csv`, the reports and the journal.

    `faults="random"` adds the faults that a campaign gives that seed. The folder `save_problems` gets each problem
    that is posed to an engine.
    """
    if faults not in (None, "random"):
        raise InputError(f"faults: expected 'random' or None, found {faults!r}")
    loaded = load(mission)
    folder = None if out is None else Path(out)
    problems = None if save_problems is None else Path(save_problems)
    if faults:
        trials = Trials(loaded)
        report = trials.report(seed, folder)
        if problems:
            save_problems_of(trials.upset(seed), report, problems)
        return report
    return watched_rehearsal(loaded, seed, folder, unwatched, problems)
