"""The page's recurring pieces of HTML."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from roost.plots.markup import add
from roost.plots.pens import Pen

Tone = Literal["good", "bad", "warn", "plain"]

SIGNS: dict[Tone, str] = {"good": "✓ ", "bad": "✕ ", "warn": "! ", "plain": ""}


class Badge(NamedTuple):
    tone: Tone
    text: str


def section(parent: Element, title: str, lead: str = "") -> Element:
    made = add(parent, "section", id=title.lower())
    add(made, "h2", title)
    if lead:
        add(made, "p", lead, class_="lead")
    return made


def note(parent: Element, text: str) -> None:
    add(parent, "p", text, class_="note")


def table(parent: Element, columns: dict[str, str], rows: Iterable[Sequence[str | Badge]]) -> None:
    """`columns` gives each heading the class of its cells."""
    made = add(parent, "table")
    head, body = add(add(made, "thead"), "tr"), add(made, "tbody")
    for heading, style in columns.items():
        add(head, "th", heading, scope="col", class_=style or None)
    for cells in rows:
        row = add(body, "tr")
        for cell, (heading, style) in zip(cells, columns.items(), strict=True):
            if isinstance(cell, Badge):
                add(
                    add(row, "td", data_heading=heading),
                    "span",
                    SIGNS[cell.tone] + cell.text,
                    class_=f"badge {cell.tone}",
                )
            else:
                add(row, "td", cell, class_=style or None, data_heading=heading)


def legend(parent: Element, pens: Iterable[Pen]) -> None:
    made = add(parent, "ul", class_="legend")
    for pen in pens:
        item = add(made, "li")
        pen.sample(add(item, "svg", viewBox="0 0 24 18", aria_hidden="true"), 0, 9)
        add(item, "span", pen.meaning)


def definitions(page: Element, terms: dict[str, str]) -> None:
    listing = add(section(page, "Definitions"), "dl", class_="terms")
    for term, meaning in terms.items():
        add(listing, "dt", term)
        add(listing, "dd", meaning)


def cards(header: Element, verdicts: Iterable[tuple[Tone, str, str]], figures: dict[str, str]) -> None:
    """Each verdict has a headline and its grounds. The figures go under them."""
    row = add(header, "div", id="verdict", class_="cards")
    for tone, headline, grounds in verdicts:
        card = add(row, "div", class_=tone)
        add(card, "strong", SIGNS[tone] + headline)
        add(card, "p", grounds)
    listing = add(header, "dl", class_="figures")
    for name, value in figures.items():
        pair = add(listing, "div")
        add(pair, "dt", name)
        add(pair, "dd", value)
