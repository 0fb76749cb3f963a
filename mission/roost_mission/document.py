"""YAML or JSON to plain lists, dicts and text, with the line of each.

Every value but null stays text, and the schema decides what it means. So YAML's own guesses (`no` is false, `1:30`
is 90, `010` is 8) are never made. The tree is built from the parser's events, so each limit acts before its cost.
"""

import re
import stat
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from roost_mission.mistakes import KeyPath, Mistakes, quoted
from roost_mission.syntax import syntax_mistake
from roost_mission.text import text_of

MOST_BYTES = 1_000_000
MOST_VALUES = 200_000  # counting an alias as all that it stands for
MOST_KEYS = 100
DEEPEST = 20
LONGEST_TEXT = 1000

_NULLS = {"", "~", "null", "Null", "NULL"}
_HARMLESS_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "seq", "map")}
_TOO_LARGE = f"too large; a file holds at most {MOST_BYTES:,} bytes, so keep long shapes in a map file"
_CURLY_QUOTES = frozenset("\u2018\u2019\u201a\u201c\u201d\u201e")
_WIDE_OR_UNBROKEN_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_TAB = re.compile(r"(?P<indent>^[ \t]++(?=[^#\n]))|\t", re.MULTILINE)
_SWALLOWED_KEY = re.compile(r" [a-z_]+:")
_DECIMAL_COMMA = re.compile(r"[0-9],[0-9]")


@dataclass(slots=True)
class Node:
    data: object
    line: int
    children: dict[str | int, "Node"] = field(default_factory=dict)
    size: int = 1
    depth: int = 0

    def line_of(self, path: KeyPath) -> int:
        """The line of that key, or else of the nearest thing that would hold it."""
        if path and path[0] in self.children:
            return self.children[path[0]].line_of(path[1:])
        return self.line

    def on_line(self, line: int) -> "Node":
        return Node(self.data, line, self.children, self.size, self.depth)


def read_text(path: Path, mistakes: Mistakes, holds: str = "a mission") -> str:
    try:
        # Opening a pipe or a device could block for ever.
        if not stat.S_ISREG(path.stat().st_mode):
            raise mistakes.fatal((), f"expected {holds} file, found {'a folder' if path.is_dir() else 'no plain file'}")
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise mistakes.fatal((), f"cannot be read: {error.strerror}") from None
    return decoded(raw, mistakes)


def decoded(raw: bytes, mistakes: Mistakes) -> str:
    if len(raw) > MOST_BYTES:
        raise mistakes.fatal((), _TOO_LARGE)
    return text_of(raw)


def read_tree(text: str, mistakes: Mistakes, holds: str = "a mission") -> Node:
    if len(text) > MOST_BYTES:
        raise mistakes.fatal((), _TOO_LARGE)
    # Parsing as far as the limit takes seconds, and most files that pass it show it in their separators.
    if text.count(",") + text.count("- ") > MOST_VALUES:
        raise mistakes.fatal((), f"more than {MOST_VALUES:,} values; keep long shapes in a map file")
    text = _plainly_spaced(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Builder(text, mistakes).document(holds)
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        cause = f"the character U+{error.character:04X} is not allowed in YAML; expected {holds} as plain text"
        raise mistakes.fatal((), cause, line) from None
    except MarkedYAMLError as error:
        raise mistakes.fatal((), *syntax_mistake(error, text)) from None


def _plainly_spaced(text: str) -> str:
    """What looks like a space or a line end becomes one. A tab that indents stays, since its width is unknown."""
    lines = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return _TAB.sub(lambda found: found["indent"] or " ", _WIDE_OR_UNBROKEN_SPACE.sub(" ", lines))


def _unquoted(text: str) -> str | None:
    """The text inside a word processor's quotes. The closing one may be lost to a `,` or a `#`."""
    if text[:1] not in _CURLY_QUOTES or _CURLY_QUOTES.intersection(text[1:-1]):
        return None
    return text.strip("".join(_CURLY_QUOTES))


def _rejoined(items: dict[str | int, Node], decimals: str) -> bool:
    """To YAML, `{speed: 1,5}` is a speed of 1 and a key `5`. Made one value again, it gets the right message."""
    last = next(reversed(items.values()), None)
    if last is None or not isinstance(last.data, str):
        return False
    last.data = f"{last.data},{decimals}"[:LONGEST_TEXT]
    return True


class _Builder:
    def __init__(self, text: str, mistakes: Mistakes) -> None:
        self._events: Iterator[events.Event] = YAML(typ="safe", pure=True).parse(text)
        self._text = text
        self._mistakes = mistakes
        self._anchors: dict[str, Node] = {}
        self._values = 0
        self._line = 1

    def document(self, holds: str) -> Node:
        self._next()
        if not isinstance(self._next(), events.DocumentStartEvent):
            raise self._mistakes.fatal((), f"the file is empty; expected {holds}", 1)
        root = self._node(self._next(), ())
        self._next()
        if isinstance(self._next(), events.DocumentStartEvent):
            raise self._mistakes.fatal((), f"a second document starts here; expected only {holds}", self._line)
        return root

    def _next(self) -> events.Event:
        try:
            event = next(self._events)
        except (AssertionError, OverflowError, ValueError):
            # The parser lets these out for an unknown %YAML version, or an escape past the end of Unicode.
            cause = "not valid YAML: a bad directive or escape on or after this line"
            raise self._mistakes.fatal((), cause, self._line) from None
        self._line = event.start_mark.line + 1
        return event

    def _node(self, event: events.Event, path: KeyPath) -> Node:
        self._check_depth(path)
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor, path)
        assert isinstance(event, events.ScalarEvent | events.CollectionStartEvent)
        self._count(1, path)
        if event.tag is not None and event.tag not in _HARMLESS_TAGS:
            self._mistakes.add(path, f"the YAML tag {quoted(event.tag)} is not supported", self._line)
        if isinstance(event, events.ScalarEvent):
            node = self._scalar(event, path)
        elif isinstance(event, events.SequenceStartEvent):
            node = self._sequence(path)
        else:
            node = self._mapping(path)
        if event.anchor is not None:
            self._anchor(event.anchor, node, path)
        return node

    def _check_depth(self, path: KeyPath, below: int = 0) -> None:
        if len(path) + below > DEEPEST:
            raise self._mistakes.fatal(path[:1], f"nested more than {DEEPEST} deep", self._line)

    def _anchor(self, anchor: str, node: Node, path: KeyPath) -> None:
        if (first := self._anchors.setdefault(anchor, node)) is not node:
            cause = f"repeated anchor {quoted('&' + anchor)}; it is first on line {first.line}, so rename one"
            self._mistakes.add(path, cause, node.line)

    def _count(self, values: int, path: KeyPath) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise self._mistakes.fatal(path, f"more than {MOST_VALUES:,} values once aliases are expanded", self._line)

    def _alias(self, anchor: str, path: KeyPath) -> Node:
        if anchor not in self._anchors:
            cause = f"the alias {quoted('*' + anchor)} has no complete {quoted('&' + anchor)} before it"
            raise self._mistakes.fatal(path, cause, self._line)
        node = self._anchors[anchor]
        self._count(node.size, path)
        self._check_depth(path, node.depth)
        return node.on_line(self._line)

    def _scalar(self, event: events.ScalarEvent, path: KeyPath) -> Node:
        text: str = event.value
        if len(text) > LONGEST_TEXT:
            raise self._mistakes.fatal(path, f"text longer than {LONGEST_TEXT} characters", self._line)
        if not event.style and event.tag is None and text in _NULLS:
            return Node(None, self._line)
        if not event.style and (inside := _unquoted(text)) is not None:
            cause = f"{quoted(text)} has curly quotes, which YAML takes as part of the text; use straight ones"
            self._mistakes.add(path, cause, self._line)
            text = inside
        if not event.style and event.end_mark.line >= self._line and _SWALLOWED_KEY.search(text):
            cause = f"the text runs on into the next line, as {quoted(text)}; check that line's indentation and colon"
            self._mistakes.add(path, cause, self._line)
        # JSON escapes some characters as two halves, which the parser leaves apart.
        return Node(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"), self._line)

    def _sequence(self, path: KeyPath) -> Node:
        line, before = self._line, self._values
        items: dict[str | int, Node] = {}
        while not isinstance(event := self._next(), events.SequenceEndEvent):
            index = len(items)
            items[index] = self._node(event, (*path, index))
        return self._collection([item.data for item in items.values()], line, items, before)

    def _collection(self, data: object, line: int, items: dict[str | int, Node], values_before: int) -> Node:
        depth = max((1 + item.depth for item in items.values()), default=0)
        return Node(data, line, items, 1 + self._values - values_before, depth)

    def _mapping(self, path: KeyPath) -> Node:
        line, before = self._line, self._values
        items: dict[str | int, Node] = {}
        while not isinstance(event := self._next(), events.MappingEndEvent):
            key = None if isinstance(event, events.CollectionStartEvent) else self._node(event, path).data
            if not isinstance(key, str):
                raise self._mistakes.fatal(path, "expected a name before the colon", self._line)
            key_line = self._line
            if len(items) >= MOST_KEYS:
                raise self._mistakes.fatal(path, f"more than {MOST_KEYS} keys in one mapping", key_line)
            value = self._node(self._next(), (*path, key)).on_line(key_line)
            if value.data is None and self._follows_decimal_comma(event) and _rejoined(items, key):
                continue
            if key in items:
                self._mistakes.add((*path, key), f"repeated key; it is first on line {items[key].line}", key_line)
            else:
                items[key] = value
        if "<<" in items:
            inherited = self._merged(items.pop("<<"), (*path, "<<"))
            items = inherited | items
        return self._collection({key: item.data for key, item in items.items()}, line, items, before)

    def _follows_decimal_comma(self, key: events.Event) -> bool:
        return _DECIMAL_COMMA.match(self._text, key.start_mark.index - 2) is not None

    def _merged(self, merge: Node, path: KeyPath) -> dict[str | int, Node]:
        items: dict[str | int, Node] = {}
        for source in reversed(merge.children.values()) if isinstance(merge.data, list) else [merge]:
            if isinstance(source.data, dict):
                items |= source.children
            else:
                self._mistakes.add(path, "expected a mapping to merge, or a list of them", merge.line)
        return items
