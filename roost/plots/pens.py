"""How things are drawn. Each differs from the others in shape or pattern, and not in colour alone."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from roost.plots.canvas import ALARM, INK
from roost.plots.markup import add

MUTED, RULE, PAPER = "#52606d", "#dfe4ea", "#f8fafb"
BLUE, GREEN, AMBER, VIOLET = "#14568c", "#1b7a4b", "#a86500", "#6b4a9b"

SQUARE = "m-6-6h12v12h-12z"
DIAMOND = "m0-8l8 8l-8 8l-8-8z"
TRIANGLE = "m0-8l7.5 13h-15z"
CROSS = "m-6-4l2-2l4 4l4-4l2 2l-4 4l4 4l-2 2l-4-4l-4 4l-2-2l4-4z"

_PATTERNS = {  # on a tile of 6 pixels: the ground, the ink and the strokes
    "closed": ("#fbe9e9", "#d9706f", "M-1 1l2-2M0 6l6-6M5 7l2-2"),
    "risky": ("#fdf3d8", "#c98f1d", "M2.3 3h1.4"),
    "unheard": ("#ffffff", "#7b8794", "M0 0l6 6M0 6l6-6"),
    "charging": ("#d5eddf", GREEN, "M2.5 0v6M3.5 0v6"),
    "piloted": ("#e9e0f5", VIOLET, "M-1 5l2 2M0 0l6 6M5-1l2 2"),
}


class Pen(NamedTuple):
    meaning: str  # for the legend; empty to stay out of it
    stroke: str = "none"
    width: float = 1.5
    fill: str = "none"
    dashes: str | None = None
    symbol: str | None = None  # a path round the current point

    def draw(self, parent: Element, path: str, title: str | None = None) -> Element:
        drawn = add(
            parent,
            "path",
            d=path,
            stroke=self.stroke,
            stroke_width=self.width,
            stroke_dasharray=self.dashes,
            fill=self.fill,
        )
        if title:
            add(drawn, "title", title)
        return drawn

    def sample(self, parent: Element, x: float, y: float) -> None:
        """24 pixels wide, from `x`."""
        if self.symbol:
            self.draw(parent, f"M{x + 12:g} {y:g}{self.symbol}")
        else:
            self.draw(parent, f"M{x:g} {y:g}h24" if self.fill == "none" else f"M{x:g} {y - 6:g}h24v12h-24z")


def disc(radius: float) -> str:
    return f"m{-radius:g} 0a{radius:g} {radius:g} 0 1 0 {2 * radius:g} 0a{radius:g} {radius:g} 0 1 0 {-2 * radius:g} 0z"


def define_patterns(svg: Element) -> None:
    """Once in a document."""
    definitions = add(svg, "defs")
    for name, (ground, ink, strokes) in _PATTERNS.items():
        tile = add(definitions, "pattern", id=name, width=6, height=6, patternUnits="userSpaceOnUse")
        add(tile, "rect", width=6, height=6, fill=ground)
        add(tile, "path", d=strokes, stroke=ink, stroke_width=1.1)


FENCE = Pen("Fence", INK, 2, dashes="12 4 2 4")
KEEP_OUT = Pen("Keep-out", ALARM, fill="url(#closed)")
HAZARD = Pen("Hazard", AMBER, 1, fill="url(#risky)")
AREA = Pen("", GREEN, fill="#eef3ef")
STATION = Pen("Station", "white", fill=INK, symbol=SQUARE)
PAD = Pen("Pad", INK, 1.2, "white", symbol=disc(3))
POST = Pen("", "white", fill=BLUE, symbol=DIAMOND)
SITE = Pen("", "white", 1, INK, symbol=disc(4.5))
SENSOR = Pen("", "white", 1, AMBER, symbol=SQUARE)
PATROL = Pen("", "#b7d3ea", 9)
WALK = Pen("", "#c9bde0", 9)
INTRUSION = Pen("Intruder's way", "#eeb4ac", 9, dashes="9 3")
LOOP = Pen("Tanker's loop", "#b4c3d1", 5)
START = Pen("Start of a way", MUTED, 2, "white", symbol=disc(5))
