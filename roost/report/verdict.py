"""The top of the page: what was flown, how it is known, and whether it was safe and served."""

from xml.etree.ElementTree import Element

from roost.plots.markup import add
from roost.report.blocks import Tone, cards
from roost.report.findings import Findings
from roost_mission.presentation import counted, listed
from roost_mission.times import lasting

Verdict = tuple[Tone, str, str]  # with a headline and its grounds

TELEMETRY = (
    "These figures come from telemetry: what the aircraft reported of themselves, which is only as good as their own"
    " positions and gauges. Time in which one was unheard is counted and shown, and never filled in."
)
SIMULATION = (
    "This was a simulation. A referee measured these figures from the simulated world's true positions and charges."
)


def add_verdict(page: Element, findings: Findings) -> None:
    record, report = findings.record, findings.report
    header = add(page, "header")
    add(header, "p", "Flight report" if findings.from_telemetry else "Simulation report", class_="kicker")
    add(header, "h1", record.mission.name)
    when = [f"Started {started:%Y-%m-%d %H:%M:%S %Z}"] if (started := findings.clock.started) else []
    when += [] if record.started else [f"Seed {report.seed}"]
    lat, lon = record.mission.origin
    where = f"{abs(lat):.4f}° {'NS'[lat < 0]}, {abs(lon):.4f}° {'EW'[lon < 0]}"
    add(header, "p", " · ".join([*when, lasting(record.ended), where]), class_="lead")
    cards(header, (_safety(findings), _service(findings)), _headline_figures(findings))
    add(header, "p", TELEMETRY if findings.from_telemetry else SIMULATION, class_="source")


def _safety(findings: Findings) -> Verdict:
    report, unheard = findings.report, int(findings.anyone_unheard.sum())
    remarks = f" Excused: {counted(len(report.excused), 'breach', 'breaches')} that no system could have prevented."
    remarks *= bool(report.excused)
    if lost := [name for name, figures in report.vehicles.items() if figures.state == "lost"]:
        remarks += f" {listed(lost)} {'was' if len(lost) == 1 else 'were'} lost to a simulated fault."
    if findings.from_telemetry and (aloft := [name for name, each in report.vehicles.items() if each.state == "air"]):
        remarks += f" The record has no landing for {listed(aloft)}, last heard in the air."
    if report.breaches:
        count, first = counted(len(report.breaches), "breach", "breaches"), findings.clock.at(report.breaches[0].t)
        crashes = f", with {counted(report.collisions, 'collision', 'collisions')}" * bool(report.collisions)
        return "bad", "Safety: fail", f"{count} of the safety rules{crashes}, from {first}. See the incidents.{remarks}"
    tone: Tone = "warn" if remarks else "good"
    if not findings.from_telemetry:
        return tone, "Safety: pass", f"No {'unexcused ' * bool(report.excused)}breach of a safety rule.{remarks}"
    if unheard:
        doubt = f"For {lasting(unheard)} at least one aircraft was unheard, and is not judged."
        return "warn", "Safety: no breach heard", doubt + remarks
    return tone, "Safety: no breach heard", f"No aircraft went unheard in the air.{remarks}"


def _service(findings: Findings) -> Verdict:
    tasks = findings.report.tasks
    short = [name for name, figures in tasks.items() if not figures.served]
    if not tasks:
        return "plain", "Service: no tasks", "The mission had no task to serve."
    if findings.report.stopped:
        remark = f"The record ends after {lasting(findings.record.ended)}: the run was stopped, or is still going."
        return "warn", "Service: stopped", remark + f" Not served by then: {listed(short)}." * bool(short)
    if not short and (cancelled := findings.report.cancelled):
        stops = {name: f"stopped at {int(share * 100 + 1e-6)}%" for name, share in cancelled.items()}
        grounds = f"Cancelled before it was done: {listed([f'{name}, {stop}' for name, stop in stops.items()])}."
        return "warn", f"Service: {min(stops.values()) if len(stops) == 1 else 'stopped'}", grounds
    if not short:
        return "good", "Service: in full", f"Every task was served: {listed(list(tasks))}."
    if findings.anyone_unheard.any():
        return (
            "warn",
            "Service: not shown in full",
            f"What was heard does not prove full service for: {listed(short)}.",
        )
    faults = f", under {counted(len(findings.report.faults), 'simulated fault')}" * bool(findings.report.faults)
    return "bad", "Service: fell short", f"Not served in full{faults}: {listed(short)}."


def _headline_figures(findings: Findings) -> dict[str, str]:
    report = findings.report
    fleet = report.vehicles.values()
    flown = sum(each.flights > 0 for each in fleet)
    return {
        "Aircraft flown": f"{flown} of {len(fleet)}",
        "Flights": f"{sum(each.flights for each in fleet):,}",
        "Time in the air": lasting(sum(each.flight_time for each in fleet)),
        "Lowest charge": f"{report.lowest_charge:.1%}" if flown else "none",
        "Closest approach": "none" if report.closest_approach is None else f"{report.closest_approach:.1f} m",
    }
