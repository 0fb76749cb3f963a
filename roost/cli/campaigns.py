"""`roost rehearse --seeds`: a campaign, begun or resumed, on this machine or on a cluster."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from roost.campaign.case_file import CaseWriter
from roost.campaign.conduct import conduct
from roost.campaign.jobs import Brief, Code, Job
from roost.campaign.logbook import Identity, Logbook
from roost.campaign.outcome import Outcome
from roost.campaign.results import Results
from roost.campaign.trials import Trials
from roost.campaign.workers import Workers, cores
from roost.cli.clearance import require_feasible
from roost.cli.display import campaign_progress
from roost.runs.rehearsal import require_an_end
from roost_mission.load import load
from roost_protocol.errors import InputError

if TYPE_CHECKING:
    from roost.campaign.cluster import Cluster


def campaign(
    path: Path,
    seeds: range,
    out: Path,
    cluster: str | None,
    *,
    shrink: bool,
    best_effort: bool,
    changes_site: bool = False,
) -> Results:
    mission = load(path)
    require_an_end(mission)
    cases, code = CaseWriter(path, mission.name, best_effort=best_effort), Code.of(mission)
    identity = partial(Identity.of, build=code.build, shrink=shrink, best_effort=best_effort, changes_site=changes_site)
    logbook = Logbook(out, identity(mission))
    if logbook.found and logbook.found.starts and not cases.states_its_start:  # it starts whenever it is loaded
        as_then = mission.started_at(logbook.found.starts)
        if identity(as_then) == logbook.found:
            mission, logbook = as_then, Logbook(out, logbook.found)
    brief = cache(lambda: Brief.of(code, Trials(mission, changes_site=changes_site)))
    with closing(Workers(cores()) if cluster is None else _cluster(cluster, code)) as workers:

        def fly(jobs: Iterable[Job]) -> Iterator[tuple[Job, Outcome]]:
            return workers.outcomes(brief(), wanted) if (wanted := list(jobs)) else iter(())

        if not logbook.is_resumed:  # or it has passed both before
            if not best_effort:
                require_feasible(mission, path)
            brief()
        if logbook.change:
            typer.echo(f"The campaign in {out} was flown with {logbook.change}, so this one begins anew.", err=True)
        with logbook.kept(seeds):
            results = Results(out, mission.name, seeds, cases, logbook.entries())
            if results.runs:
                flown = f"{results.runs} of {len(seeds)} seeds are flown"
                typer.echo(f"Resuming the campaign in {out}: {flown}, and {len(results.missing)} are left.", err=True)
            with campaign_progress(results) as changed:
                conduct(fly, logbook, results, shrink=shrink, changed=changed)
    return results


def _cluster(address: str, code: Code) -> "Cluster":
    if find_spec("distributed") is None:
        raise InputError("--cluster: it needs Dask; install roost with its extra `cluster`, as in `roost[cluster]`")
    from roost.campaign.cluster import Cluster

    return Cluster(address, code)
