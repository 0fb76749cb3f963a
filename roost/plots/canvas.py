"""A drawing in its own units, scaled to a page. Built as an XML tree, so that users' names stay text."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, tostring

from roost.plots.markup import add

XY = Sequence[float]

INK, FAINT, ALARM = "#1f2933", "#cbd2d9", "#c81e1e"
_PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a5195", "#8a8a00")
_WIDTH, _MARGIN, _HEAD, _LEGEND_ROW, _LEGEND_COLUMNS, _LEGEND_MOST = 800, 60, 30, 20, 4, 24


def colour(index: int) -> str:
    return _PALETTE[index % len(_PALETTE)]


class Canvas:
    """y rises upwards. With a `height` in pixels the two axes have their own scales; without, it is a map."""

    def __init__(self, title: str, extent: Iterable[XY], height: float | None = None) -> None:
        xs, ys = zip(*([(point[0], point[1]) for point in extent] or [(0.0, 0.0)]), strict=True)
        wide, tall, room = (max(xs) - min(xs)) or 1.0, (max(ys) - min(ys)) or 1.0, _WIDTH - 2 * _MARGIN
        self._x_scale = room / wide if height else room / max(wide, tall)
        self._y_scale = height / tall if height else self._x_scale
        self._left, self._top = min(xs) - (room / self._x_scale - wide) / 2, max(ys)
        self._bottom = _HEAD + 2 * _MARGIN + tall * self._y_scale
        self._legend = 0
        self._root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "font-family": "sans-serif"})
        add(self._root, "rect", width="100%", height="100%", fill="white")
        add(self._root, "text", title, x=_MARGIN, y=_HEAD + 4, fill=INK, font_size=17)

    def line(self, points: Iterable[XY], stroke: str, width: float = 2.0, *, dashed: bool = False) -> None:
        dashes = "5 4" if dashed else "none"
        self._polyline("polyline", points, fill="none", stroke=stroke, stroke_width=width, stroke_dasharray=dashes)

    def area(self, points: Iterable[XY], fill: str, opacity: float = 1.0) -> None:
        self._polyline("polygon", points, fill=fill, fill_opacity=opacity)

    def box(self, low: XY, high: XY, fill: str) -> None:
        corners = [low, (high[0], low[1]), high, (low[0], high[1])]
        self._polyline("polygon", corners, fill=fill, shape_rendering="crispEdges")

    def dot(self, at: XY, fill: str, radius: float = 3.5) -> None:
        x, y = self._pixels(at)
        add(self._root, "circle", cx=x, cy=y, r=radius, fill=fill)

    def base(self, at: XY, name: str = "") -> None:
        x, y = self._pixels(at)
        add(self._root, "rect", x=x - 5, y=y - 5, width=10, height=10, fill=INK, stroke="white")
        self.label(at, name, above=10)

    def label(self, at: XY, text: str, fill: str = INK, *, above: float = -4, anchor: str = "middle") -> None:
        x, y = self._pixels(at)
        add(self._root, "text", text, x=x, y=y - above, fill=fill, font_size=12, text_anchor=anchor)

    def key(self, text: str, fill: str) -> None:
        if self._legend < _LEGEND_MOST:
            row, column = divmod(self._legend, _LEGEND_COLUMNS)
            x, y = _MARGIN + column * (_WIDTH - 2 * _MARGIN) / _LEGEND_COLUMNS, self._bottom + (row - 1) * _LEGEND_ROW
            add(self._root, "rect", x=x, y=y - 9, width=14, height=9, fill=fill)
            add(self._root, "text", text, x=x + 20, y=y, fill=INK, font_size=12)
            self._legend += 1

    def svg(self) -> str:
        height = round(self._bottom + (self._legend - 1) // _LEGEND_COLUMNS * _LEGEND_ROW)
        self._root.attrib |= {"width": str(_WIDTH), "height": str(height), "viewBox": f"0 0 {_WIDTH} {height}"}
        return tostring(self._root, encoding="unicode") + "\n"

    def _pixels(self, at: XY) -> tuple[float, float]:
        x, y = _MARGIN + (at[0] - self._left) * self._x_scale, _HEAD + _MARGIN + (self._top - at[1]) * self._y_scale
        return round(x, 1), round(y, 1)

    def _polyline(self, tag: str, points: Iterable[XY], **style: object) -> None:
        listed = " ".join("{:g},{:g}".format(*self._pixels(point)) for point in points)
        add(self._root, tag, None, points=listed, stroke_linejoin="round", **style)
