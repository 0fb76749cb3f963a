"""Puts the proof of service together."""

from collections.abc import Sequence
from datetime import date, datetime
from itertools import pairwise
from pathlib import Path

from roost.plots.markup import add
from roost.records.read import read
from roost.report.blocks import Tone, cards, definitions, section, table
from roost.report.document import Document
from roost.report.findings import findings_of
from roost.report.service.accounts import Account, account_of
from roost.report.service.nights import Night, nights_of, zone_of
from roost.report.service.tables import add_nights, add_packs
from roost.report.verdict import SIMULATION, TELEMETRY
from roost.report.wording import MEASURES
from roost_mission.geometry import FARTHEST, great_circle
from roost_mission.presentation import counted, presented
from roost_protocol.errors import InputError
from roost_protocol.flight.frame import Frame

FILE = "service.html"
LONGEST_SPAN = 3660  # days

_TERMS = {
    "Period": "The hours of the mission's tasks, taken together where they overlap. Tasks that have no hours give one"
    " period for each folder. A period belongs to the date on which it begins.",
    **MEASURES,
    "Gap": "Time in which something was overdue, or for which there is no record.",
    "Flown": "The time in the air of all flights that took off in the period.",
    "Packs": "How long a full pack would have lasted, as a share of the stated endurance: the median of the flights,"
    " with short ones added up until they have used a fifth of a pack.",
}


def html(folders: Sequence[Path], first: date | None, last: date | None) -> str:
    for each in (each for each in (first, last) if each and each.year not in range(2000, 2200)):
        raise InputError(f"expected a date in the years 2000 to 2199, found {each}")
    if first and last and not 0 <= (last - first).days <= LONGEST_SPAN:
        raise InputError(f"--to: expected a date from {first} to ten years after it, found {last}")
    accounts = {
        folder: account_of(findings_of(read(folder))) for folder in {each.resolve(): each for each in folders}.values()
    }
    _check_alike(accounts, is_by_date=bool(first or last))
    in_order = sorted(accounts.values(), key=lambda each: each.begins)
    if not (nights := nights_of(in_order, first, last)):
        held = (datetime.fromtimestamp(t, zone_of(in_order[-1])) for t in (in_order[0].begins, in_order[-1].ends))
        raise InputError("no task was on duty in that time; the records run from {:%F} to {:%F}".format(*held))
    latest = in_order[-1]
    document = Document(f"{latest.mission.name}: proof of service")
    header = add(document.page, "header")
    add(header, "p", "Simulated proof of service" if latest.is_simulated else "Proof of service", class_="kicker")
    add(header, "h1", latest.mission.name)
    add(header, "p", " · ".join([*_dates(nights), counted(len(accounts), "record")]), class_="lead")
    cards(header, (_service(nights), _safety(nights)), _totals(nights))
    add(header, "p", SIMULATION if latest.is_simulated else TELEMETRY, class_="source")
    asked = {(shift.task.id, presented(shift.task).asked()): None for night in nights for shift in night.shifts}
    table(section(document.page, "Contract"), {"Task": "name", "Asked": "wide"}, asked)
    add_nights(document.page, nights)
    add_packs(document.page, in_order, nights)
    definitions(document.page, _TERMS)
    return document.text()


def _check_alike(accounts: dict[Path, Account], *, is_by_date: bool) -> None:
    for folder, account in accounts.items():
        if is_by_date and not account.is_dated:
            raise InputError(f"{folder}: it is a simulation with no `time_zone`, so it has no dates to choose by")
    for (one, earlier), (other, later) in pairwise(sorted(accounts.items(), key=lambda item: item[1].begins)):
        if earlier.is_simulated != later.is_simulated:
            raise InputError(f"{one} and {other}: one is a simulation and one a real flight; a proof takes one kind")
        if great_circle(Frame(*earlier.mission.origin), *later.mission.origin) > FARTHEST / 10:
            raise InputError(f"{one} and {other}: they are of different sites")
        if earlier.is_dated and later.begins < earlier.ends - 1:
            raise InputError(f"{one} and {other}: they cover the same time, which would be counted twice")


def _dates(nights: Sequence[Night]) -> list[str]:
    if (zone := nights[-1].zone) is None:
        return []
    first, last = (datetime.fromtimestamp(night.begins, zone) for night in (nights[0], nights[-1]))
    return [f"{first:%F} to {last:%F}", f"times in {zone}"]


def _service(nights: Sequence[Night]) -> tuple[Tone, str, str]:
    served, unrecorded = sum(night.is_served for night in nights), sum(not night.shifts for night in nights)
    grounds = f"Served in {served} of {counted(len(nights), 'period')}." + f" No record of {unrecorded}." * bool(
        unrecorded
    )
    return ("good", "Service: in full", grounds) if served == len(nights) else ("bad", "Service: fell short", grounds)


def _safety(nights: Sequence[Night]) -> tuple[Tone, str, str]:
    if unsafe := sum(bool(night.breaches) for night in nights):
        return "bad", "Safety: fail", f"A safety rule was broken in {counted(unsafe, 'period')}. See its own report."
    return "good", "Safety: no breach", "The records show no unexcused breach of a safety rule."


def _totals(nights: Sequence[Night]) -> dict[str, str]:
    flights = {flight for night in nights for flight in night.flights}
    return {
        "Periods": f"{len(nights):,}",
        "Flights": f"{len(flights):,}",
        "Hours flown": f"{sum(ends - begins for _, begins, ends in flights) / 3600:,.2f}",
        "Gaps": f"{sum(len(night.gaps) for night in nights):,}",
    }
