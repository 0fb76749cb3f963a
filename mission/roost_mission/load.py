"""Reads a mission file. Bad input raises `InputError`, with a line for each mistake."""

from pathlib import Path

from roost_mission.document import read_text, read_tree
from roost_mission.mistakes import Mistakes
from roost_mission.model import Mission
from roost_mission.resolve import resolve


def load(path: str | Path) -> Mission:
    return parse(read_text(Path(path), Mistakes(str(path))), path)


def parse(text: str, source: str | Path = "<mission>") -> Mission:
    """`source` names the text in messages."""
    mistakes = Mistakes(str(source))
    root = read_tree(text, mistakes)
    mistakes.line_of = root.line_of
    return resolve(root.data, Path(source).stem, mistakes)
