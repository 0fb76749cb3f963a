"""Gathers what is wrong with a file, so that one message tells all of it."""

import re
import unicodedata
from bisect import bisect
from collections.abc import Callable, Collection
from difflib import get_close_matches

from roost_protocol.errors import InputError

KeyPath = tuple[str | int, ...]

_LONGEST_MESSAGE = 3900
_LONGEST_QUOTE = 60
_LONGEST_SOURCE = 300
_MOST_MISTAKES = 200
_MOST_CHOICES = 20
_NEIGHBOURS = 50
_SHORTEST_STEM = 3
_SECRET_URL = re.compile(r"(?i)(rtsp|rtmp|srt)s?://|://.*[@?=]")


def _clipped(text: str) -> str:
    if _SECRET_URL.search(text[:1000]):
        text = text.partition("://")[0] + "://..."
    shown = text if len(text) <= _LONGEST_QUOTE else f"{text[:30]}...{text[-27:]}"
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in shown)


def quoted(text: str) -> str:
    """A user's text, made short and safe for a terminal."""
    return f"`{_clipped(text)}`"


def nearest(name: str, known: Collection[str]) -> str | None:
    """Comparing is slow, so of thousands of names only the neighbours in the alphabet are tried."""
    ordered = sorted(known)
    place = bisect(ordered, name)
    tried = ordered[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS]
    choices = {_folded(choice): choice for choice in tried}
    typed = _folded(name)
    close = get_close_matches(typed, choices, n=1) or [choice for choice in choices if _abbreviates(typed, choice)]
    return choices[close[0]] if close else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name[:_LONGEST_QUOTE]).lower()


def _abbreviates(one: str, other: str) -> bool:
    """As `alt` does `altitude`, either way round."""
    short, long = sorted((one, other), key=len)
    return len(short) >= _SHORTEST_STEM and long.startswith(short)


def unknown(what: str, name: str, known: Collection[str], ruled_out: Collection[str] = ()) -> str:
    """The cause for a name that is not one of those known."""
    if not known:
        return f"unknown {what} {quoted(name)}; the mission has none"
    if (guess := nearest(name, known)) and guess not in ruled_out:
        return f"unknown {what} {quoted(name)}; did you mean {quoted(guess)}?"
    choices = ", ".join(_clipped(choice) for choice in list(known)[:_MOST_CHOICES])
    return f"unknown {what} {quoted(name)}; expected one of {choices}{', ...' if len(known) > _MOST_CHOICES else ''}"


def dotted(path: KeyPath) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{_clipped(step)}" for step in path).removeprefix(".")


class Mistakes:
    def __init__(self, source: str) -> None:
        self._source = source if len(source) <= _LONGEST_SOURCE else "..." + source[-_LONGEST_SOURCE:]
        self._found: dict[tuple[int, str], None] = {}
        self.line_of: Callable[[KeyPath], int] = lambda _: 0  # 0: the input has no lines

    def __len__(self) -> int:
        return len(self._found)

    def add(self, path: KeyPath, cause: str, line: int | None = None) -> None:
        """Raises once there are so many that looking for more would only waste time."""
        line = self.line_of(path) if line is None else line
        place = f"{self._source}:{line}" if line else self._source
        self._found[line, ": ".join(part for part in (place, dotted(path), cause) if part)] = None
        if len(self) >= _MOST_MISTAKES:
            raise self.error()

    def fatal(self, path: KeyPath, cause: str, line: int | None = None) -> InputError:
        """The error to raise for a mistake that nothing can be read past."""
        self.add(path, cause, line)
        return self.error()

    def error(self) -> InputError:
        lines: list[str] = []
        room = _LONGEST_MESSAGE
        for _, text in sorted(self._found, key=lambda found: found[0]):
            room -= len(text) + 1
            if room < 0:
                at_least = "at least " if len(self) >= _MOST_MISTAKES else ""
                lines.append(f"... and {at_least}{len(self) - len(lines)} more")
                break
            lines.append(text)
        return InputError("\n".join(lines))
