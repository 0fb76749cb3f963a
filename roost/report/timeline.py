"""What each aircraft did when, who relieved whom, and when each post, customer and line was covered."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import TypeVar
from xml.etree.ElementTree import Element

import numpy as np

from roost.plots.canvas import ALARM, INK
from roost.plots.lettering import width_of
from roost.plots.markup import add
from roost.plots.pens import AMBER, BLUE, GREEN, VIOLET, Pen, disc
from roost.records.record import Track
from roost.report.blocks import legend, note, section
from roost.report.findings import Findings
from roost.report.strips import AXIS, Strips
from roost_coordinator.ground.console.picture import Span
from roost_coordinator.kernel.fleet.states import State
from roost_mission.presentation import counted
from roost_mission.times import lasting
from roost_protocol.flight.runs import runs

Row = TypeVar("Row")

UNHEARD = Pen("Unheard", "#7b8794", 0.7, "url(#unheard)")

_TRANSIT = Pen("In transit", "#7fb0d8", 6)
_BARS = {  # with each one's share of the row's height
    State.CHARGING: (Pen("Charging", GREEN, 0.7, "url(#charging)"), 0.45),
    State.OUTBOUND: (_TRANSIT, 0.3),
    State.RETURNING: (_TRANSIT, 0.3),
    State.HOLDING: (Pen("Holding", AMBER, 0.7, "url(#risky)"), 0.75),
    State.WORKING: (Pen("Working", fill=BLUE), 0.75),
    State.PILOT: (Pen("Pilot or failsafe", VIOLET, 0.7, "url(#piloted)"), 0.75),
    State.UNKNOWN: (UNHEARD, 0.75),
}
_IN_THE_AIR = _BARS[State.WORKING][0]._replace(meaning="In the air")
_RELIEF = Pen("Relieves the aircraft that its line leads to", INK, 1.2, "white", symbol=disc(3.5))
_HELD, _GAP = Pen("Covered", "#8fc7a6", 6), Pen("Gap", fill=ALARM)
_DOUBTFUL = UNHEARD._replace(meaning="Gap while an aircraft was unheard")

_ROWS = 36  # in one chart, so that it fits a printed page
_MOST_RELIEFS = 60


def add_timeline(page: Element, findings: Findings) -> None:
    record = findings.record
    journalled = any(record.spans.values())
    made = section(page, "Timeline", "What each aircraft was doing, as the ground station knew it." * journalled)
    spans = record.spans if journalled else {name: _from_truth(track) for name, track in record.vehicles.items()}
    for name, periods in findings.unheard.items():
        if periods and periods[-1][1] >= record.ended:
            spans = spans | {name: (*spans.get(name, ()), Span(*periods[-1], State.UNKNOWN))}
    reliefs = [(name, span) for name, each in spans.items() for span in _reliefs(each)]
    reliefs.sort(key=lambda relief: relief[1].begins)
    linked = reliefs if len(reliefs) <= _MOST_RELIEFS and len(spans) <= _ROWS else []
    seen = {span.activity for each in spans.values() for span in each}
    pens = dict.fromkeys(pen for activity, (pen, _) in _BARS.items() if activity in seen)
    keys = [_IN_THE_AIR if pen.fill == BLUE and not journalled else pen for pen in pens]
    legend(made, [*keys, *[_RELIEF] * bool(linked)])
    for names in _pages(list(record.vehicles)):
        _draw_aircraft(made, findings, {name: spans.get(name, ()) for name in names}, linked)
    if findings.covers:
        _add_covers(made, findings)
    if reliefs:
        add(made, "h3", "Who relieved whom")
        items = add(made, "ul", class_="reliefs")
        for name, span in reliefs[:_MOST_RELIEFS]:
            item = add(items, "li")
            add(item, "time", findings.clock.at(span.begins))
            add(item, "span", f"{name} relieved {span.relieves} on {span.task}")
        if len(reliefs) > _MOST_RELIEFS:
            note(made, f"These are the first {_MOST_RELIEFS} of {counted(len(reliefs), 'relief')}.")


def _draw_aircraft(
    parent: Element, findings: Findings, spans: dict[str, Sequence[Span]], reliefs: Sequence[tuple[str, Span]]
) -> None:
    pitch = _pitch(len(findings.record.vehicles))
    chart = Strips(parent, "What each aircraft was doing", findings.clock, pitch * len(spans), "aloft")
    ys = {name: AXIS + pitch * (n + 0.5) for n, name in enumerate(spans)}
    links = [(chart.x(span.begins), ys[name], ys[span.relieves]) for name, span in reliefs if span.relieves in ys]
    add(
        chart.svg, "path", d="".join(f"M{x:.1f} {y:g}V{other:g}" for x, y, other in links), stroke=INK, stroke_width=0.8
    )
    for name, y in ys.items():
        figures = findings.report.vehicles[name]
        chart.name(y, name, lasting(round(figures.flight_time / 60) * 60 or figures.flight_time))
        for activity, (pen, share) in _BARS.items():
            periods = ((span.begins, span.ends) for span in spans[name] if span.activity == activity and span.ends > 0)
            chart.bars(y, round(pitch * share), pen, periods, narrowest=0.3)
        for span in spans[name] if len(findings.record.vehicles) <= _ROWS else ():
            left, right = chart.x(span.begins), chart.x(span.ends)
            if span.activity == State.WORKING and span.task and width_of(span.task, 11) + 14 < right - left:
                add(chart.svg, "text", span.task, x=(left + right) / 2, y=y + 3.5, class_="within")
    _RELIEF.draw(chart.svg, "".join(f"M{x:.1f} {y:g}{_RELIEF.symbol}" for x, y, _ in links))


def _add_covers(parent: Element, findings: Findings) -> None:
    add(parent, "h3", "Cover")
    doubt, pitch = findings.anyone_unheard, _pitch(len(findings.covers))
    legend(parent, [_HELD, _GAP, *[_DOUBTFUL] * any((cover.gap & doubt).any() for cover in findings.covers)])
    for covers in _pages(findings.covers):
        chart = Strips(
            parent, "When each post, customer and line was covered", findings.clock, pitch * len(covers), "gap"
        )
        for n, cover in enumerate(covers):
            y, gap = AXIS + pitch * (n + 0.5), int(cover.gap.sum())
            chart.name(y, cover.name, lasting(gap) if gap else "none", ALARM if gap else None)
            chart.bars(y, round(pitch * 0.35), _HELD, runs(cover.held))
            chart.bars(y, round(pitch * 0.75), _DOUBTFUL, runs(cover.gap & doubt), narrowest=2)
            chart.bars(y, round(pitch * 0.75), _GAP, runs(cover.gap & ~doubt), narrowest=2)


def _reliefs(spans: Sequence[Span]) -> Iterator[Span]:
    """Work that goes on after a silence relieves nobody anew."""
    heard = [span for span in spans if span.activity != State.UNKNOWN]
    for before, span in zip([None, *heard], heard, strict=False):
        if span.relieves and not (before and (before.activity, before.task) == (span.activity, span.task)):
            yield span


def _from_truth(track: Track) -> tuple[Span, ...]:
    """With no journal, all that is known is when it flew and when it charged."""
    t, charging = track.t.tolist(), ~track.flying & (np.diff(track.charge, append=track.charge[-1:]) > 0)
    spans = [Span(t[start], t[stop - 1] + 1, State.WORKING) for start, stop in runs(track.flying)]
    spans += [Span(t[start], t[stop - 1] + 1, State.CHARGING) for start, stop in runs(charging)]
    return tuple(sorted(spans, key=attrgetter("begins")))


def _pitch(rows: int) -> int:
    return 24 if rows <= _ROWS else 16


def _pages(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    size = _ROWS if len(rows) <= _ROWS else 50
    return (rows[first : first + size] for first in range(0, len(rows), size))
