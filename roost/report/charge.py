"""Each aircraft's charge over time, against its reserve."""

from xml.etree.ElementTree import Element

import numpy as np

from roost.plots.canvas import ALARM
from roost.plots.markup import add
from roost.plots.paths import Points, path_data, thinned
from roost.plots.pens import BLUE, MUTED, Pen
from roost.records.record import Track
from roost.records.seconds import all_seconds, aloft_at
from roost.report.blocks import legend, section
from roost.report.findings import Findings
from roost.report.strips import AXIS, LEFT, RIGHT, Strips
from roost.report.timeline import UNHEARD
from roost_protocol.flight.runs import runs

_CURVE, _RESERVE = Pen("Charge", BLUE, 1.6), Pen("Reserve", ALARM, 1, dashes="5 3")
_MOST_ROWS = 14
_PITCH, _HEIGHT = 62, 50  # pixels
_LONGEST_HOLE = 13.0  # s
_MOST_POINTS = 1500  # in one curve


def add_charge(page: Element, findings: Findings) -> None:
    record, figures = findings.record, findings.report.vehicles
    reserves = {vehicle.id: vehicle.airframe.reserve for vehicle in record.mission.vehicles}
    lead, names = "Each row runs from empty to full. An aircraft must land above its reserve.", list(reserves)
    if is_crowd := len(names) > _MOST_ROWS:
        nearest = set(sorted(names, key=lambda name: figures[name].lowest_charge - reserves[name])[: _MOST_ROWS - 1])
        lead += f" The first is the emptiest in the air at each moment, of all {len(names)}."
        lead += f" The others are the {len(nearest)} that came nearest to their reserve."
        names = [name for name in names if name in nearest]
    made = section(page, "Charge", lead)
    legend(made, [_CURVE, _RESERVE, *[UNHEARD] * any(findings.unheard[name] for name in names)])
    chart = Strips(made, "Each aircraft's charge", findings.clock, _PITCH * (len(names) + is_crowd), "lowest")
    if is_crowd:
        _draw_row(chart, 0, "Whole fleet", _emptiest(findings), min(reserves.values()), findings.report.lowest_charge)
    for row, name in enumerate(names, is_crowd):
        lowest = figures[name].lowest_charge if figures[name].flights else None
        _draw_row(chart, row, name, record.vehicles[name], reserves[name], lowest)
        chart.bars(AXIS + row * _PITCH + _HEIGHT / 2, _HEIGHT, UNHEARD, findings.unheard[name])


def _draw_row(chart: Strips, row: int, name: str, track: Track, reserve: float, lowest: float | None) -> None:
    top = AXIS + row * _PITCH
    add(chart.svg, "rect", x=LEFT, y=top, width=RIGHT - LEFT, height=_HEIGHT, fill=BLUE, fill_opacity=0.05)
    ink = ALARM if lowest is not None and lowest < reserve else None
    chart.name(top + _HEIGHT / 2 - 2, name, "not flown" if lowest is None else f"{lowest:.1%}", ink)
    level = top + _HEIGHT * (1 - reserve)
    _RESERVE.draw(chart.svg, f"M{LEFT} {level:.1f}H{RIGHT}")
    for y, text in ((top + 7, "100%"), (max(level + 4, top + 18), f"{reserve:.0%}")):
        add(chart.svg, "text", text, x=LEFT - 4, y=y, font_size=10, fill=MUTED, text_anchor="end")
    known = ~np.isnan(track.charge) & (track.t >= 0)
    x = np.interp(track.t[known], (0, chart.ended), (LEFT, RIGHT))
    points = np.column_stack([x, top + _HEIGHT * (1 - track.charge[known])])
    lines = [_extremes(points[start : stop + 1]) for start, stop in runs(np.diff(track.t[known]) <= _LONGEST_HOLE)]
    _CURVE.draw(chart.svg, path_data(thinned(lines, _MOST_POINTS)))


def _extremes(points: Points) -> Points:
    """The highest and lowest in each column of pixels, so that no dip is smoothed away."""
    columns = points[:, 0].astype(int)
    order, firsts = np.lexsort((points[:, 1], columns)), np.flatnonzero(np.diff(columns, prepend=-1))
    return points.take(np.unique(np.concatenate([order[firsts], order[firsts - 1], [0, len(points) - 1]])), axis=0)


def _emptiest(findings: Findings) -> Track:
    seconds = all_seconds(findings.record)
    lowest = np.full(len(seconds), np.nan)
    for track in findings.record.vehicles.values():
        aloft = aloft_at(track, seconds) if findings.from_telemetry else track
        rows = aloft.flying & (aloft.t <= seconds[-1])
        moments = aloft.t[rows].astype(int)
        lowest[moments] = np.fmin(lowest[moments], aloft.charge[rows])
    return Track(seconds, np.zeros((len(seconds), 3)), lowest, ~np.isnan(lowest))
