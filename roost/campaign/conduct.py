"""A whole campaign: every seed that is missing, then each failure shrunk."""

from collections.abc import Callable

from roost.campaign.jobs import Fly, Job
from roost.campaign.logbook import Logbook
from roost.campaign.outcome import Entry
from roost.campaign.results import Results
from roost.campaign.shrink import shrunk


def conduct(fly: Fly, logbook: Logbook, results: Results, *, shrink: bool, changed: Callable[[], None]) -> None:
    """An interrupt ends it early, with the results so far on disk."""
    try:
        for _, outcome in fly(map(Job, results.missing)):
            results.add(logbook.add(Entry.of(outcome)))
            changed()
        results.save()
        for seed in sorted(results.failed.keys() - results.shrunk.keys()) if shrink else ():
            results.add(logbook.add(Entry.of(shrunk(results.failed[seed], fly), is_shrunk=True)))
            changed()
        results.interrupted = False
    except KeyboardInterrupt:
        pass
    finally:
        results.save()
