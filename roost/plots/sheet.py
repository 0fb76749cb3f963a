"""A map's sheet: its grid, scale, north, labels and legend. Places are in metres from the mission's origin."""

from collections.abc import Iterable, Sequence
from math import ceil, floor, log10
from typing import Literal, get_args
from xml.etree.ElementTree import Element, tostring

import numpy as np
from numpy.typing import ArrayLike

from roost.plots.canvas import INK
from roost.plots.lettering import FONT, SIZE, Room, shortened, width_of
from roost.plots.markup import add, root
from roost.plots.paths import Points, path_data
from roost.plots.pens import MUTED, PAPER, RULE, Pen, define_patterns
from roost_protocol.flight.vectors import XY

Layer = Literal["areas", "coverage", "zones", "ways", "tracks", "work", "marks"]

WIDTH = 900

_MARGIN, _LEAST_HEIGHT, _MOST_HEIGHT, _LEGEND_ROW = 56, 340, 680, 24
_LEAST_SPAN = 100.0  # m
_LONGEST_LABEL = 330  # pixels


class Sheet:
    def __init__(self, extent: ArrayLike, heading: Sequence[str] = ()) -> None:
        """`heading` is a title, and lines to go under it."""
        places = np.asarray(extent, float)
        low, high = places.min(axis=0), places.max(axis=0)
        wide, tall = np.maximum(high - low, _LEAST_SPAN).tolist()
        self.scale: float = min((WIDTH - 2 * _MARGIN) / wide, (_MOST_HEIGHT - 2 * _MARGIN) / tall)
        self._heading, self._centre = heading, (low + high) / 2
        self._top = 24 + 20 * len(heading) if heading else 0
        self._height = round(max(_LEAST_HEIGHT, tall * self.scale + 2 * _MARGIN))
        self._room = Room(self._top, WIDTH, self._height)
        self._labels: list[tuple[XY, str, XY, str]] = []
        self._legend: dict[str, Pen] = {}
        self.layers: dict[Layer, Element] = {name: root("g") for name in get_args(Layer)}

    def pixels(self, places: ArrayLike) -> Points:
        offsets = (np.asarray(places, float) - self._centre) * (self.scale, -self.scale)
        return np.asarray(offsets + np.array([WIDTH / 2, self._top + self._height / 2]))

    def outline(self, rings: Iterable[Sequence[XY]]) -> str:
        return path_data([self.pixels(ring) for ring in rings], closed=True)

    def draw(self, layer: Layer, pen: Pen, path: str, title: str | None = None) -> None:
        if path:
            pen.draw(self.layers[layer], path, title)
            self.explain(pen)

    def mark(self, pen: Pen, places: Sequence[XY], title: str | None = None) -> None:
        points = [(x, y) for x, y in self.pixels(np.reshape(places, (-1, 2))).round(1).tolist()]
        self.draw("marks", pen, "".join(f"M{x:g} {y:g}{pen.symbol}" for x, y in points), title)
        for point in points:
            self._room.take(point, 8, 8)

    def label(self, at: XY, text: str, ink: str = INK, clear: XY = (4.0, 4.0)) -> None:
        """Labels get room in the order of asking. One that finds none is left out."""
        x, y = self.pixels(at).tolist()
        self._labels.append(((x, y), shortened(text, _LONGEST_LABEL), clear, ink))

    def explain(self, pen: Pen) -> None:
        if pen.meaning:
            self._legend.setdefault(pen.meaning, pen)

    def finished(self, description: str) -> Element:
        svg = root("svg", role="img", aria_label=description, font_family=FONT, font_size=SIZE, fill=INK)
        define_patterns(svg)
        add(svg, "rect", width="100%", height="100%", fill="white")
        for n, line in enumerate(self._heading):
            size, weight, ink = (SIZE, None, MUTED) if n else (19, 600, INK)
            text = shortened(line, WIDTH - 40, size)
            add(svg, "text", text, x=12, y=30 + 20 * n, font_size=size, font_weight=weight, fill=ink)
        step = _round_length(140 / self.scale)
        self._draw_grid(svg, step)
        add(svg, "g", stroke_linejoin="round", fill_rule="evenodd").extend(self.layers.values())
        self._draw_scale_and_north(svg, step)
        self._draw_labels(svg)
        svg.set("viewBox", f"0 0 {WIDTH} {self._draw_legend(svg)}")
        return svg

    def file(self, description: str) -> str:
        svg = self.finished(description)
        svg.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "width": str(WIDTH)}
        svg.set("height", svg.attrib["viewBox"].split()[-1])
        return tostring(svg, encoding="unicode") + "\n"

    def _draw_grid(self, svg: Element, step: float) -> None:
        top, height, pitch = self._top, self._height, step * self.scale
        x, y = self.pixels((0.0, 0.0)).tolist()
        lines = [f"M{x % pitch + n * pitch:.1f} {top}v{height}" for n in range(ceil((WIDTH - x % pitch) / pitch))]
        first = (y - top) % pitch
        lines += [f"M0 {top + first + n * pitch:.1f}h{WIDTH}" for n in range(ceil((height - first) / pitch))]
        add(svg, "rect", x=0.5, y=top + 0.5, width=WIDTH - 1, height=height - 1, fill=PAPER, stroke="#b8c2cc")
        add(svg, "path", d="".join(lines), stroke=RULE, stroke_width=0.7)

    def _draw_scale_and_north(self, svg: Element, step: float) -> None:
        length, y = step * self.scale, self._top + self._height - 14
        add(svg, "path", d=f"M16 {y - 6}v6h{length:.1f}v-6", stroke=INK, stroke_width=1.5, fill="none")
        words = f"{step / 1000:g} km" if step >= 1000 else f"{step:g} m"
        add(svg, "text", words, x=16 + length / 2, y=y - 6, text_anchor="middle")
        self._room.take((16 + length / 2, y - 8), length, 24)
        add(svg, "path", d=f"M{WIDTH - 24} {self._top + 28}l7 22l-7-6l-7 6z")
        add(svg, "text", "N", x=WIDTH - 24, y=self._top + 23, text_anchor="middle", font_weight=600)
        self._room.take((WIDTH - 24, self._top + 30), 20, 44)

    def _draw_labels(self, svg: Element) -> None:
        halo = {"stroke": "white", "stroke_width": 3.5, "stroke_linejoin": "round", "paint_order": "stroke"}
        group = add(svg, "g", None, text_anchor="middle", **halo)
        for at, text, clear, ink in self._labels:
            if centre := self._room.beside(at, text, clear):
                add(group, "text", text, x=round(centre[0]), y=round(centre[1] + 4), fill=ink)

    def _draw_legend(self, svg: Element) -> int:
        """Returns the height of the whole."""
        x, y = 12, self._top + self._height + 22
        for meaning, pen in self._legend.items():
            text = shortened(meaning, _LONGEST_LABEL)
            width = 30 + round(width_of(text))
            if x + width > WIDTH:
                x, y = 12, y + _LEGEND_ROW
            pen.sample(svg, x, y)
            add(svg, "text", text, x=x + 30, y=y + 4.5)
            x += width + 18
        return y + 18


def _round_length(most: float) -> float:
    power = 10.0 ** floor(log10(most))
    return next(n * power for n in (5, 2, 1) if n * power <= most)
