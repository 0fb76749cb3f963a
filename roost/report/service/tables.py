"""The nights, their gaps and the packs, as tables."""

from collections.abc import Sequence
from datetime import datetime
from statistics import median
from xml.etree.ElementTree import Element

from roost.plots.markup import add
from roost.report.blocks import Badge, note, section, table
from roost.report.endurance import fading
from roost.report.service.accounts import Account
from roost.report.service.nights import NO_RECORD, Night
from roost_mission.presentation import counted
from roost_mission.times import lasting, stopwatch

_MOST_GAPS = 200
_COMPARED = 3  # flights, at each end


def add_nights(page: Element, nights: Sequence[Night]) -> None:
    if not nights:
        return
    made = section(page, "Periods", "Each figure is the period's worst, with what is allowed after it.")
    columns = {
        "From": "name time",
        "Until": "time",
        "Revisit": "",
        "Response": "",
        "Gaps": "",
        "Flown": "",
        "Packs": "",
    }
    rows = (
        (
            _moment(night, night.begins, "%a %d %b, %H:%M"),
            _moment(night, night.ends, "%H:%M %Z" if night.ends - night.begins < 86400 else "%a %d %b, %H:%M"),
            _worst(night, "revisit"),
            _worst(night, "arrival"),
            lasting(_in_gaps(night)) if night.gaps else "none",
            f"{night.flown / 3600:.2f} h",
            "" if night.health is None else f"{night.health:.0%}",
            _outcome(night),
        )
        for night in nights
    )
    table(made, columns | {"Outcome": ""}, rows)
    if gaps := [(night, gap) for night in nights for gap in night.gaps]:
        add(made, "h3", "Gaps")
        lines = (
            (
                _moment(night, gap.begins, "%a %d %b, %H:%M:%S"),
                lasting(gap.ends - gap.begins),
                f"{gap.task}: {gap.what}",
                " ".join(f"{cause.rstrip('.')}." for cause in gap.causes) or "The record shows no cause.",
            )
            for night, gap in gaps[:_MOST_GAPS]
        )
        table(made, {"From": "time", "For": "time", "What": "", "What the record shows": ""}, lines)
    if len(gaps) > _MOST_GAPS:
        note(made, f"These are the first {_MOST_GAPS} of {counted(len(gaps), 'gap')}.")


def add_packs(page: Element, accounts: Sequence[Account], nights: Sequence[Night]) -> None:
    flights = sorted({flight for night in nights for flight in night.flights})
    fleet = {vehicle.id: vehicle for account in accounts for vehicle in account.mission.vehicles}
    rows = []
    for name, vehicle in fleet.items():
        own = [(begins, ends) for each, begins, ends in flights if each == name]
        lasted = sorted(
            each
            for account in accounts
            for each in account.lasted.get(name, ())
            if own and own[0][0] <= each[0] <= own[-1][1]
        )
        trouble = fading(lasted, vehicle.airframe.endurance) if lasted else None
        first, latest = (
            lasting(median(s for _, s in part)) if part else "" for part in (lasted[:_COMPARED], lasted[-_COMPARED:])
        )
        state = Badge("warn", "Weak") if trouble else Badge("good", "Sound") if lasted else Badge("plain", "Not known")
        hours = f"{sum(ends - begins for begins, ends in own) / 3600:.2f} h"
        rows.append((name, str(len(own)), hours, lasting(vehicle.airframe.endurance), first, latest, state))
    lead = "How long a full pack would have lasted, at the rate of the first flights and of the latest."
    columns = {"Aircraft": "name", "Flights": "", "Flown": "", "Stated": "", "At first": "", "Latest": "", "Packs": ""}
    table(section(page, "Aircraft", lead), columns, rows)


def _moment(night: Night, t: float, form: str) -> str:
    return datetime.fromtimestamp(t, night.zone).strftime(form) if night.zone else stopwatch(t - night.begins)


def _worst(night: Night, name: str) -> str:
    """Of the task that came nearest to its limit."""
    found = [
        (measure.seconds / shift.task.allowed, measure.seconds, shift.task.allowed)
        for shift in night.shifts
        if (measure := shift.figures.measured) and measure.name == name and measure.seconds is not None
        if shift.task.allowed
    ]
    return "{1:.0f} s of {2:.0f}".format(*max(found)) if found else ""


def _in_gaps(night: Night) -> float:
    """Those that overlap count once."""
    total, reached = 0.0, night.begins
    for gap in night.gaps:
        total, reached = total + max(0.0, gap.ends - max(reached, gap.begins)), max(reached, gap.ends)
    return total


def _outcome(night: Night) -> Badge:
    if night.breaches:
        return Badge("bad", counted(night.breaches, "breach", "breaches"))
    if night.is_served:
        return Badge("good", "Served")
    if not night.shifts:
        return Badge("bad", "No record")
    is_cut_short = any(gap.what == NO_RECORD for gap in night.gaps)
    return Badge("bad", "In part" if is_cut_short else "Fell short")
