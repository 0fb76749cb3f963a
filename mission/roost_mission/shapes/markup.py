"""XML as a tree of only the elements that matter. Entities are refused, and nothing outside the text is opened."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from xml.parsers import expat

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import MapError
from roost_mission.shapes.limits import DEEPEST, MOST_POINTS, MOST_VALUES, at_most, too_deep

_MOST_ELEMENTS = 4 * MOST_POINTS


@dataclass(slots=True)
class Element:
    tag: str  # in lower case, without its namespace
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def each(self, tag: str) -> Iterator["Element"]:
        return (child for child in self.children if child.tag == tag)

    @property
    def name(self) -> str:
        return self.text_of("name")

    def text_of(self, tag: str) -> str:
        return next((child.text.strip() for child in self.each(tag)), "")


def parse(text: str, tags_by_root: Mapping[str, Collection[str]]) -> Element:
    """An element that is not among the tags for the document's root is dropped with all that it holds.

    One that is listed as `parent/tag` is kept only there.
    """
    at_most(MOST_VALUES, "tags", text.count("<"))
    at_most(MOST_VALUES, "attributes", text.count("="))
    at_most(MOST_POINTS, "points", text.count("<trkpt") + text.count("<gx:coord>"))
    body = text.lstrip()
    return _Builder(tags_by_root, text.count("\n", 0, len(text) - len(body))).build(body)


class _Builder:
    def __init__(self, tags_by_root: Mapping[str, Collection[str]], lines_before: int) -> None:
        self._tags_by_root, self._lines_before = tags_by_root, lines_before
        self._tags: Collection[str] = ()
        self._document = Element("", 0, {})
        self._open = [self._document]
        self._dropped_depth = self._kept = 0
        self._pieces: list[str] = []
        # Without namespaces, since many writers use prefixes that they never declare.
        self._parser = expat.ParserCreate()

    def build(self, text: str) -> Element:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._doctype
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            cause = f"not valid XML ({expat.ErrorString(error.code)}); save the file again"
            raise MapError(f"line {self._lines_before + error.lineno}: {cause}") from None
        except MapError as error:
            raise MapError(f"line {self._line}: {error}") from None
        return self._document.children[0]

    @property
    def _line(self) -> int:
        return self._lines_before + self._parser.CurrentLineNumber

    def _doctype(self, _name: str, _system: str | None, _public: str | None, has_declarations: bool) -> None:
        if has_declarations:
            raise MapError("XML entities and other declarations are not expanded; remove the <!DOCTYPE>")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open) + self._dropped_depth > DEEPEST:
            raise too_deep()
        tag = name.rpartition(":")[2].lower()
        if not self._kept:
            if tag not in self._tags_by_root:
                raise MapError(
                    f"expected KML or GPX, found XML that begins with {quoted(name)}; save it as one of those"
                )
            self._tags = self._tags_by_root[tag]
        elif self._dropped_depth or not (tag in self._tags or f"{self._open[-1].tag}/{tag}" in self._tags):
            self._dropped_depth += 1
            return
        self._kept += 1
        at_most(_MOST_ELEMENTS, "elements", self._kept)
        element = Element(tag, self._line, attributes)
        self._open[-1].children.append(element)
        self._open.append(element)
        self._pieces.clear()

    def _characters(self, text: str) -> None:
        if not self._dropped_depth:
            self._pieces.append(text)

    def _end(self, _name: str) -> None:
        if self._dropped_depth:
            self._dropped_depth -= 1
        else:
            self._open.pop().text = "".join(self._pieces)
            self._pieces.clear()
