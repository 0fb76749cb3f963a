"""A map of how long each stretch of a line went unseen."""

from itertools import groupby
from xml.etree.ElementTree import Element

from roost.plots.canvas import ALARM
from roost.plots.paths import path_data
from roost.plots.pens import AMBER, BLUE, GREEN, Pen
from roost.plots.sheet import Sheet
from roost.report.blocks import section
from roost.report.findings import Findings
from roost_mission.presentation import Graded, presented

_GRADES = {  # by the greatest share of the time allowed; each is wider than the last
    0.5: Pen("Up to half of the time allowed", GREEN, 2),
    0.75: Pen("Up to three quarters", BLUE, 4),
    1.0: Pen("Up to all of it", AMBER, 7),
    float("inf"): Pen("Overdue", ALARM, 11),
}


def add_revisits(page: Element, findings: Findings) -> None:
    tasks = (task for task in findings.record.mission.all_tasks if task.id in findings.report.tasks)
    lines = {task.id: graded for task in tasks if (graded := presented(task).graded(findings.report.tasks[task.id]))}
    if not lines:
        return
    sheet = Sheet([point for graded in lines.values() for each in graded for point in each.points])
    for pen in _GRADES.values():
        sheet.explain(pen)
    for name, graded in lines.items():
        for pen, run in groupby(graded, key=_pen):
            sheet.draw("ways", pen, path_data([sheet.pixels([point for each in run for point in each.points])]), name)
        worst = max(graded, key=lambda each: each.share)
        sheet.label(worst.points[1], f"{name}: worst, {worst.share:.0%} of the time allowed", clear=(8.0, 8.0))
    made = section(page, "Revisit", "The longest time for which each stretch went unseen.")
    made.append(sheet.finished("Each line, marked by its longest time unseen"))


def _pen(stretch: Graded) -> Pen:
    return next(pen for most, pen in _GRADES.items() if stretch.share <= most)
