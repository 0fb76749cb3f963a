"""How long each aircraft's packs have lasted, flight by flight."""

from statistics import median
from xml.etree.ElementTree import Element

import numpy as np

from roost.plots.canvas import ALARM
from roost.plots.markup import add
from roost.plots.pens import BLUE, MUTED, Pen, disc
from roost.records.record import Track
from roost.records.tracks import first_and_last_charge
from roost.report.blocks import legend, note, section
from roost.report.findings import Findings
from roost.report.strips import AXIS, LEFT, RIGHT, Strips
from roost_mission.times import lasting
from roost_protocol.flight.runs import runs

_FLIGHT, _STATED = Pen("A flight", fill=BLUE, symbol=disc(3)), Pen("Stated", MUTED, 1, dashes="5 3")
_LEAST_FALL, _LEAST_COUNTED, _REFUELLED = 0.2, 0.08, 0.05
_FADED = 0.9
_COMPARED = 3  # flights, at each end
_MOST_ROWS = 14
_PITCH, _HEIGHT = 44, 34  # pixels
_LOWEST, _HIGHEST = 0.5, 1.25  # times the stated endurance

Lasted = list[tuple[float, float]]  # when each flight ended, and its endurance


def endurances(track: Track) -> Lasted:
    """At the rate of each flight that was not refuelled. Short ones are added up until they are long enough to tell."""
    found, flown, used = [], 0.0, 0.0
    for first, end in runs(track.flying):
        charge = track.charge[first:end]
        if not (ends := first_and_last_charge(track, first, end)) or (fall := ends[0] - ends[1]) < _LEAST_COUNTED:
            continue
        if np.nanmax(charge - np.fmin.accumulate(charge)) < _REFUELLED:
            known = track.t[first:end][~np.isnan(charge)]
            flown, used = flown + float(known[-1] - known[0]), used + fall
            if used >= _LEAST_FALL:
                found.append((float(known[-1]), flown / used))
                flown = used = 0.0
    return found


def fading(lasted: Lasted, stated: float) -> str | None:
    count = max(1, min(_COMPARED, len(lasted) // 2))
    first, latest = (median(seconds for _, seconds in part) for part in (lasted[:count], lasted[-count:]))
    if latest < _FADED * first:
        return f"is fading: from {lasting(first)} to {lasting(latest)}"
    return f"lasts {lasting(latest)}, against the {lasting(stated)} stated" if latest < _FADED * stated else None


def add_endurance(page: Element, findings: Findings) -> None:
    record = findings.record
    stated = {vehicle.id: vehicle.airframe.endurance for vehicle in record.mission.vehicles}
    lasted = {name: found for name in stated if (found := endurances(record.vehicles[name]))}
    if not lasted:
        return
    weakest = sorted(lasted, key=lambda name: lasted[name][-1][1] / stated[name])[:_MOST_ROWS]
    lead = "How long a full pack would have lasted, at the rate of each flight."
    made = section(page, "Endurance", lead + f" These are the {_MOST_ROWS} weakest." * (len(lasted) > _MOST_ROWS))
    troubles = {name: text for name in lasted if (text := fading(lasted[name], stated[name]))}
    for name, text in troubles.items():
        note(made, f"{name} {text}.")
    legend(made, [_FLIGHT, _STATED])
    chart = Strips(made, "Each aircraft's endurance", findings.clock, _PITCH * len(weakest), "latest")
    for row, name in enumerate(name for name in lasted if name in weakest):
        top = AXIS + row * _PITCH
        add(chart.svg, "rect", x=LEFT, y=top, width=RIGHT - LEFT, height=_HEIGHT, fill=BLUE, fill_opacity=0.05)
        chart.name(top + _HEIGHT / 2, name, lasting(lasted[name][-1][1]), ALARM if name in troubles else None)
        shares = [1.0, *(seconds / stated[name] for _, seconds in lasted[name])]
        level, *heights = np.interp(shares, (_LOWEST, _HIGHEST), (top + _HEIGHT, top)).tolist()
        _STATED.draw(chart.svg, f"M{LEFT} {level:.1f}H{RIGHT}")
        dots = (f"M{chart.x(t):.1f} {y:.1f}{_FLIGHT.symbol}" for (t, _), y in zip(lasted[name], heights, strict=True))
        _FLIGHT.draw(chart.svg, "".join(dots))
