"""YAML or JSON to plain lists, dicts and text, with the line of each.

Every value but null stays text, and the schema decides what it means. So YAML's own guesses (`no` is false, `1:30`
is 90, `010` is 8) are never made. The tree is built from the parser's events, so each limit acts before its cost.
"""

import codecs
import stat
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from roost_mission.mistakes import KeyPath, Mistakes, quoted

MOST_BYTES = 1_000_000
MOST_VALUES = 200_000  # counting an alias as all that it stands for
MOST_KEYS = 100
DEEPEST = 20
LONGEST_TEXT = 1000

_NULLS = {"", "~", "null", "Null", "NULL"}
_HARMLESS_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "seq", "map")}
_TOO_LARGE = f"too large; a file holds at most {MOST_BYTES:,} bytes"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(slots=True)
class Node:
    data: object
    line: int
    children: dict[str | int, "Node"] = field(default_factory=dict)
    size: int = 1

    def line_of(self, path: KeyPath) -> int:
        """The line of that key, or else of the nearest thing that would hold it."""
        if path and path[0] in self.children:
            return self.children[path[0]].line_of(path[1:])
        return self.line

    def on_line(self, line: int) -> "Node":
        return Node(self.data, line, self.children, self.size)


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
    encoding = _encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        raise mistakes.fatal((), f"not {encoding.upper()} text; save the file as UTF-8", line) from None


def _encoding(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    if 0 in raw[:2]:
        return "utf-16-le" if raw[0] else "utf-16-be"
    return "utf-8"


def read_tree(text: str, mistakes: Mistakes, holds: str = "a mission") -> Node:
    if len(text) > MOST_BYTES:
        raise mistakes.fatal((), _TOO_LARGE)
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Builder(text, mistakes).document(holds)
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise mistakes.fatal((), f"the character U+{error.character:04X} is not allowed in YAML", line) from None
    except MarkedYAMLError as error:
        raise mistakes.fatal((), _syntax_cause(error, text), error.problem_mark.line + 1) from None


def _syntax_cause(error: MarkedYAMLError, text: str) -> str:
    if text[error.problem_mark.index :].startswith("\t"):
        return "a tab, which YAML does not allow here; use spaces"
    cause = f"not valid YAML: {error.problem[:200]}"
    if error.context_mark is not None:
        cause += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    return cause


class _Builder:
    def __init__(self, text: str, mistakes: Mistakes) -> None:
        self._events: Iterator[events.Event] = YAML(typ="safe", pure=True).parse(text)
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
        if len(path) > DEEPEST:
            raise self._mistakes.fatal(path[:1], f"nested more than {DEEPEST} deep", self._line)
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
            self._anchors[event.anchor] = node
        return node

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
        return node.on_line(self._line)

    def _scalar(self, event: events.ScalarEvent, path: KeyPath) -> Node:
        text: str = event.value
        if len(text) > LONGEST_TEXT:
            raise self._mistakes.fatal(path, f"text longer than {LONGEST_TEXT} characters", self._line)
        if not event.style and event.tag is None and text in _NULLS:
            return Node(None, self._line)
        # JSON escapes some characters as two halves, which the parser leaves apart.
        return Node(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"), self._line)

    def _sequence(self, path: KeyPath) -> Node:
        line, before = self._line, self._values
        items: dict[str | int, Node] = {}
        while not isinstance(event := self._next(), events.SequenceEndEvent):
            index = len(items)
            items[index] = self._node(event, (*path, index))
        return Node([item.data for item in items.values()], line, items, 1 + self._values - before)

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
            if key in items:
                self._mistakes.add((*path, key), f"repeated key; it is first on line {items[key].line}", key_line)
            else:
                items[key] = value
        if "<<" in items:
            inherited = self._merged(items.pop("<<"), (*path, "<<"))
            items = inherited | items
        return Node({key: item.data for key, item in items.items()}, line, items, 1 + self._values - before)

    def _merged(self, merge: Node, path: KeyPath) -> dict[str | int, Node]:
        items: dict[str | int, Node] = {}
        for source in reversed(merge.children.values()) if isinstance(merge.data, list) else [merge]:
            if isinstance(source.data, dict):
                items |= source.children
            else:
                self._mistakes.add(path, "expected a mapping to merge, or a list of them", merge.line)
        return items
