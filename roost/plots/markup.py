"""SVG and HTML are built as trees, never from strings, so that users' names stay text."""

from xml.etree.ElementTree import Element, SubElement


def add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    """`font_size` gives `font-size` and `class_` gives `class`. An attribute that is None is left out."""
    child = SubElement(parent, tag, _spelt(attributes))
    child.text = text and printable(text)
    return child


def root(tag: str, **attributes: object) -> Element:
    return Element(tag, _spelt(attributes))


def printable(text: str) -> str:
    return (
        text
        if text.isprintable()
        else "".join(each if each.isprintable() or each == "\N{NO-BREAK SPACE}" else "?" for each in text)
    )


def _spelt(attributes: dict[str, object]) -> dict[str, str]:
    return {
        name.rstrip("_").replace("_", "-"): f"{round(value, 2):g}"
        if isinstance(value, float)
        else printable(str(value))
        for name, value in attributes.items()
        if value is not None
    }
