"""Puts report.html together."""

from pathlib import Path
from xml.etree.ElementTree import Element

from roost.plots.canvas import ALARM
from roost.plots.flown import flown_map, place_at
from roost.plots.pens import TRIANGLE, Pen, disc
from roost.records.record import Record
from roost.report.blocks import definitions, section
from roost.report.charge import add_charge
from roost.report.document import Document, save
from roost.report.endurance import add_endurance
from roost.report.figures import add_aircraft, add_finds, add_tasks
from roost.report.findings import Findings, findings_of
from roost.report.incidents import add_incidents
from roost.report.revisits import add_revisits
from roost.report.service.accounts import account_of
from roost.report.service.nights import nights_of
from roost.report.service.tables import add_nights
from roost.report.timeline import add_timeline
from roost.report.verdict import add_verdict
from roost.report.wording import MEASURES
from roost_mission.service import VISIT, WATCH

FILE = "report.html"


_BREACH = Pen("Breach", "white", 1, ALARM, symbol=TRIANGLE)
_MISSED = Pen("Not visited", ALARM, 2, symbol=disc(8))
_MOST_BREACHES = 20  # on the map


def write(record: Record, path: Path) -> None:
    save(html(record), path)


def html(record: Record) -> str:
    findings, document = findings_of(record), Document(f"{record.mission.name}: report")
    outcome = add_verdict, add_tasks, _add_periods, add_finds, _add_map, add_revisits
    for add_part in (*outcome, add_timeline, add_charge, add_endurance, add_incidents, add_aircraft, _add_definitions):
        add_part(document.page, findings)
    return document.text()


def _add_periods(page: Element, findings: Findings) -> None:
    if any(task.when for task in findings.record.mission.all_tasks):
        add_nights(page, nights_of([account_of(findings)], None, None))


def _add_map(page: Element, findings: Findings) -> None:
    sheet = flown_map(findings.record)
    for task in findings.record.mission.all_tasks:
        if task.shape.form == "sites":
            done = findings.histories[task.id].ever_done
            sheet.mark(_MISSED, [site for n, site in enumerate(task.shape.points) if n not in done])
    for breach in findings.report.breaches[:_MOST_BREACHES]:
        if place := place_at(findings.record.vehicles[breach.vehicles[0]], breach.t + 1):
            sheet.mark(_BREACH, [place])
            sheet.label(place, f"breach at {findings.clock.at(breach.t)}", ALARM)
    section(page, "Map").append(sheet.finished("The site from above, with the tracks that were flown"))


def _add_definitions(page: Element, findings: Findings) -> None:
    airspace = findings.record.mission.airspace
    apart = airspace.separation
    terms = {
        "Gap": f"Seconds with no aircraft within {WATCH.horizontal:g} m of a post or a customer. A post counts from"
        " when it was first reached, or could have been.",
        "Visited": f"An aircraft stayed within {VISIT.horizontal:g} m of the site for the time asked.",
        "Coverage": "The share of a search area, less its keep-outs, that an aircraft passed within half a swath of."
        " It takes in earlier days. An area to search again counts only from that request.",
        **MEASURES,
        "Height": f"For each of these, only aircraft within {WATCH.vertical:g} m of the task's height count.",
        "Safety": f"Aircraft keep {apart.horizontal:g} m apart across or {apart.vertical:g} m"
        f" in height, below {airspace.ceiling:g} m, inside the fence and out of keep-outs. Each lands on a pad, above"
        " its reserve.",
    }
    if findings.from_telemetry:
        terms["Not judged"] = (
            "Telemetry does not show hard landings, whether a pad was free, distance from a tanker, or what was sent to"
            " a piloted aircraft. Customers and intruders are taken to have kept to their announced ways."
        )
    definitions(page, terms)
