"""What a record shows to have been wrong in the time before a gap. It is evidence, and names no culprit."""

from collections.abc import Iterator

import numpy as np

from roost.report.findings import Findings
from roost.report.wording import of_event, of_fault
from roost_coordinator.kernel.fleet.states import State
from roost_coordinator.kernel.notices import Topic
from roost_mission import model
from roost_mission.presentation import listed

_MOST = 4
_NOTHING_HEARD = 30.0  # s; aircraft on the ground are noted every 10
_HINDRANCES = (
    Topic.WIND_FOUND,
    Topic.WIND_STATED,
    Topic.PASSER,
    Topic.TURNED_HOME,
    Topic.DIVERTED,
    Topic.LANDED_BLIND,
    Topic.FALSE_PACK,
    Topic.SWAP_LATE,
    Topic.DOCK_FAILED,
    Topic.JOURNAL_FULL,
    Topic.ORDER_REFUSED,
)
_RESTRAINTS = model.Hold | model.Recall | model.LandNow | model.ClearSky


def causes_of(findings: Findings, since: float, begins: float, ends: float) -> tuple[str, ...]:
    """Of a gap from `begins` to `ends`, which what happened after `since` may have led to."""
    record = findings.record
    faults = (of_fault(each) for each in findings.report.faults if each.at < ends and each.ends > since)
    notices = (each.text for t, each in record.notices if each.topic in _HINDRANCES and since <= t < ends)
    found = [*_commands(record.mission, since, ends), *faults, *_silences(findings, since, ends), *notices]
    found += (
        f"A pilot had {name}"
        for name, spans in record.spans.items()
        if any(span.activity == State.PILOT and span.begins < ends and span.ends > since for span in spans)
    )
    return tuple(dict.fromkeys(found or _fleet_then(findings, begins)))[:_MOST]


def _commands(mission: model.Mission, since: float, until: float) -> Iterator[str]:
    """Those that were in force."""
    events = [event for event in mission.events if event.at < until]
    for n, event in enumerate(events):
        if isinstance(event, _RESTRAINTS | model.OutOfService) and not any(
            later.at <= since and _ends(event, later) for later in events[n + 1 :]
        ):
            yield of_event(event)
    wind = model.NewWind | model.NewWindLimit
    yield from (of_event(event) for event in events if isinstance(event, wind) and event.at >= since)
    for zone in model.zones_of(events):
        if isinstance(zone, model.NewKeepOut) and zone.at > 0 and zone.ends > since:
            yield of_event(zone)


def _ends(event: model.Event, later: model.Event) -> bool:
    if isinstance(event, model.OutOfService):
        return isinstance(later, model.InService) and (later.vehicle, later.station) == (event.vehicle, event.station)
    return isinstance(later, model.Resume) and later.subject_id in ("", event.subject_id)


def _silences(findings: Findings, since: float, until: float) -> Iterator[str]:
    if not findings.from_telemetry:
        return
    heard = [track.t[slice(*np.searchsorted(track.t, (since, until)))] for track in findings.record.vehicles.values()]
    if np.diff(np.sort(np.concatenate([[since, until], *heard]))).max() > _NOTHING_HEARD:
        yield "No aircraft at all was heard, so the ground station or its link was down"
    elif names := [n for n, periods in findings.unheard.items() if any(a < until and b > since for a, b in periods)]:
        yield f"{listed(names)} went unheard, and may have been there"


def _fleet_then(findings: Findings, t: float) -> Iterator[str]:
    spans = [span for each in findings.record.spans.values() for span in each if span.begins <= t < span.ends]
    if spans and all(span.activity != State.READY for span in spans):
        busy = sorted({span.task for span in spans if span.task})
        yield "No aircraft was charged and free" + f"; some were flying for {listed(busy)}" * bool(busy)
