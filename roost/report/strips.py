"""A chart of rows along the mission's time. All share one scale, so that they can be read against each other."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from roost.plots.lettering import shortened
from roost.plots.markup import add
from roost.plots.pens import MUTED, RULE, Pen
from roost.plots.sheet import WIDTH
from roost.records.seconds import Period
from roost_mission.times import Clock

LEFT, RIGHT = 124, WIDTH - 84
AXIS = 26  # pixels above the first row

_NARROWEST = 1.0  # pixels


class Strips:
    def __init__(self, parent: Element, description: str, clock: Clock, height: int, figure: str = "") -> None:
        """`figure` heads the column at the right."""
        self.ended = clock.ended
        box = f"0 0 {WIDTH} {AXIS + height + 4}"
        self.svg = add(parent, "svg", class_="chart", viewBox=box, role="img", aria_label=description)
        ticks = clock.ticks(6 if len(clock.at(0)) > len("00:00:00") else 9)
        add(self.svg, "path", d="".join(f"M{self.x(t):.1f} {AXIS - 6}v{height + 6}" for t, _ in ticks), stroke=RULE)
        axis = add(self.svg, "g", fill=MUTED, font_size=12, text_anchor="middle")
        add(axis, "text", clock.name, x=0, y=14, text_anchor="start")
        add(axis, "text", figure, x=WIDTH, y=14, text_anchor="end")
        for t, text in ticks:
            add(axis, "text", text, x=self.x(t), y=14)

    def x(self, t: float) -> float:
        return LEFT + (RIGHT - LEFT) * min(max(t / self.ended, 0.0), 1.0)

    def name(self, y: float, name: str, figure: str, ink: str | None = None) -> None:
        text = add(self.svg, "text", shown := shortened(name, LEFT - 8, tail=4), x=0, y=y + 4.5)
        if shown != name:
            add(text, "title", name)
        add(self.svg, "text", figure, x=WIDTH, y=y + 4.5, text_anchor="end", fill=ink, font_weight=ink and 600)

    def bars(self, y: float, height: float, pen: Pen, periods: Iterable[Period], narrowest: float = _NARROWEST) -> None:
        """`periods` are in order of time. Those that touch on the page are drawn as one."""
        bars: list[list[float]] = []
        for begins, ends in periods:
            left, right = round(self.x(begins), 1), round(self.x(ends), 1)
            if bars and left <= bars[-1][1] + 0.3:
                bars[-1] = [min(bars[-1][0], left), max(bars[-1][1], right)]
            else:
                bars.append([left, max(right, left + narrowest)])
        if bars:
            paint = pen.stroke if pen.fill == "none" else pen.fill
            lefts = [0.0, *(right for _, right in bars)]
            steps = (
                f"m{round(left - at, 1):g} 0h{round(right - left, 1):g}"
                for at, (left, right) in zip(lefts, bars, strict=False)
            )
            add(self.svg, "path", d=f"M0 {y:g}{''.join(steps)}", stroke=paint, stroke_width=height)
