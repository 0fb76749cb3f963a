"""All that happened out of the ordinary, in order of time."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from roost.report.blocks import Badge, note, section, table
from roost.report.findings import Findings
from roost.report.wording import of_breach, of_event, of_fault
from roost_coordinator.kernel.notices import OF_MOMENTS, Topic
from roost_mission.model import Position
from roost_mission.presentation import counted, listed
from roost_mission.times import lasting, with_moments

_MOST_OF_A_KIND = 100

BREACH, EXCUSED = Badge("bad", "Breach"), Badge("warn", "Excused")
FAULT, REFUSAL, UNHEARD = Badge("warn", "Fault"), Badge("warn", "Refused"), Badge("warn", "Unheard")
COMMAND, NOTICE = Badge("plain", "Command"), Badge("plain", "Notice")

_NOUNS = {
    BREACH: ("breach", "breaches"),
    EXCUSED: ("excused breach", "excused breaches"),
    FAULT: ("simulated fault", None),
    REFUSAL: ("refused request", None),
    UNHEARD: ("silence", None),
    COMMAND: ("command", None),
    NOTICE: ("notice", None),
}


class Incident(NamedTuple):
    t: float
    kind: Badge
    text: str


def add_incidents(page: Element, findings: Findings) -> None:
    counts, shown = Counter[Badge](), []
    for incident in sorted(_incidents(findings), key=attrgetter("t")):
        counts[incident.kind] += 1
        if counts[incident.kind] <= _MOST_OF_A_KIND:
            shown.append(incident)
    totals = [counted(counts[kind], *nouns) for kind, nouns in _NOUNS.items() if counts[kind]]
    made = section(page, "Incidents", f"{listed(totals, len(_NOUNS))}." if totals else "There were none.")
    if shown:
        rows = ((findings.clock.at(max(t, 0.0)), kind, text.rstrip(".") + ".") for t, kind, text in shown)
        table(made, {findings.clock.heading: "time", "Kind": "", "What happened": "wide"}, rows)
    if len(shown) < counts.total():
        note(made, f"Only the first {_MOST_OF_A_KIND} of each kind are listed.")


def _incidents(findings: Findings) -> Iterator[Incident]:
    record, report = findings.record, findings.report
    yield from (Incident(each.at, FAULT, of_fault(each)) for each in report.faults)
    commands = (each for each in record.mission.events if each.at <= record.ended and not isinstance(each, Position))
    yield from (Incident(each.at, COMMAND, of_event(each)) for each in commands)
    yield from (Incident(each.t, BREACH, of_breach(each)) for each in report.breaches)
    yield from (Incident(each.t, EXCUSED, of_breach(each, excused=True)) for each in report.excused)
    for refusal in report.refused:
        reason = with_moments(refusal.reason, findings.clock.at)
        yield Incident(refusal.t, REFUSAL, f"The request “{refusal.event.replace('_', ' ')}” was refused: {reason}")
    yield from _silences(findings)
    for t, notice in record.notices:
        if notice.topic is not Topic.REFUSED:
            text = with_moments(notice.text, findings.clock.at) if notice.topic in OF_MOMENTS else notice.text
            yield Incident(t, NOTICE, text)


def _silences(findings: Findings) -> Iterator[Incident]:
    """One for all the aircraft that fell silent and came back together."""
    together = defaultdict[tuple[int, int], list[str]](list)
    for name, periods in findings.unheard.items():
        for begins, ends in periods:
            together[round(begins), round(ends)].append(name)
    for (first, last), names in together.items():
        until = "to the end" if last >= round(findings.record.ended) else f"until {findings.clock.at(last)}"
        yield Incident(first, UNHEARD, f"No position came from {listed(names)} for {lasting(last - first)}, {until}")
