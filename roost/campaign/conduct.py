"""A whole campaign: every seed, then each failure shrunk."""

from collections.abc import Callable
from contextlib import closing

from roost.campaign.results import Results
from roost.campaign.shrink import shrunk
from roost.campaign.trials import Trials
from roost.campaign.workers import Job, Workers, cores


def conduct(trials: Trials, results: Results, *, shrink: bool, changed: Callable[[], None]) -> None:
    """An interrupt ends it early, with the results so far on disk."""
    try:
        with closing(Workers(trials, cores())) as workers:
            for _, outcome in workers.outcomes(Job(seed) for seed in results.seeds):
                results.add(outcome)
                changed()
            results.save()
            for seed in sorted(results.failed) if shrink else ():
                results.add_shrunk(shrunk(results.failed[seed], workers.outcomes))
                changed()
        results.interrupted = False
    except KeyboardInterrupt:
        pass
    finally:
        results.save()
