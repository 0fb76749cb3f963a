"""The event that `roost send` is given. The coordinator checks what it means."""

import os.path
import sys
from pathlib import Path

from roost_mission.document import MOST_BYTES, decoded, read_text, read_tree
from roost_mission.mistakes import Mistakes

_HOLDS = "an event"


def read_event(argument: str) -> dict[str, object]:
    if argument == "-":
        mistakes = Mistakes("standard input")
        text = decoded(sys.stdin.buffer.read(MOST_BYTES + 1) if sys.stdin else b"", mistakes)
    elif _is_inline(argument):
        mistakes, text = Mistakes("event"), argument
    else:
        mistakes = Mistakes(argument)
        text = read_text(Path(argument), mistakes, _HOLDS)
    event = read_tree(text, mistakes, _HOLDS).data
    if not isinstance(event, dict):
        raise mistakes.fatal((), "expected one event, such as `{type: land, vehicle: uav2}`")
    if mistakes:
        raise mistakes.error()
    return event


def _is_inline(argument: str) -> bool:
    looks_it = not argument or argument.lstrip().startswith(("{", "[")) or ": " in argument
    return looks_it and not os.path.lexists(argument)
