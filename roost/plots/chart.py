"""Curves against two labelled axes."""

import math
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import fromstring, register_namespace, tostring

from roost.plots.canvas import FAINT, Canvas
from roost.plots.markup import root

_HEIGHT = 260  # pixels
_MOST_TICKS = 8
_SVG = "http://www.w3.org/2000/svg"


class Chart(Canvas):
    def __init__(self, title: str, x: tuple[str, float, float], y: tuple[str, float, float]) -> None:
        """Each axis has its label, its least and its most."""
        (across, left, right), (up, bottom, top) = x, y
        super().__init__(title, [(left, bottom), (right, top)], _HEIGHT)
        for tick in _ticks(left, right):
            self.line([(tick, bottom), (tick, top)], FAINT, 0.5)
            self.label((tick, bottom), f"{tick:g}", above=-15)
        for tick in _ticks(bottom, top):
            self.line([(left, tick), (right, tick)], FAINT, 0.5)
            self.label((left, tick), f"{tick:g}\N{NO-BREAK SPACE}", anchor="end")
        self.label((right, bottom), across, above=-30, anchor="end")
        self.label((left, top), up, above=10, anchor="start")


def stacked(canvases: Iterable[Canvas]) -> str:
    register_namespace("", _SVG)
    page, width, height = root("svg"), 0, 0
    for canvas in canvases:
        page.append(part := fromstring(canvas.svg()))
        part.set("y", str(height))
        width, height = max(width, int(part.attrib["width"])), height + int(part.attrib["height"])
    page.attrib |= {"width": str(width), "height": str(height), "viewBox": f"0 0 {width} {height}"}
    return tostring(page, encoding="unicode") + "\n"


def _ticks(least: float, most: float) -> Sequence[float]:
    span = (most - least) or 1.0
    power = 10 ** math.floor(math.log10(span / _MOST_TICKS))
    step = next(each * power for each in (1, 2, 5, 10) if span / (each * power) <= _MOST_TICKS)
    return [round(n * step, 9) for n in range(math.ceil(least / step), math.floor(most / step + 1e-9) + 1)]
