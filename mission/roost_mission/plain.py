"""Data that came from no file, put in the form that `document` gives and held to the same limits."""

from collections.abc import Callable

from roost_mission.document import DEEPEST, LONGEST_TEXT, MOST_KEYS, MOST_VALUES
from roost_mission.mistakes import KeyPath, Mistakes

Adapter = Callable[[object, KeyPath], object]


def as_written(data: object, mistakes: Mistakes, adapt: Adapter | None = None) -> object:
    """Lists, dicts, None and text. So `id: 7` names the same thing here as in a file.

    `adapt` is shown each value first, and may put a plain one in its place.
    """
    values = 0

    def convert(value: object, path: KeyPath) -> object:
        nonlocal values
        values += 1
        if values > MOST_VALUES:
            raise mistakes.fatal(path, f"more than {MOST_VALUES:,} values")
        if len(path) > DEEPEST:
            raise mistakes.fatal(path[:1], f"nested more than {DEEPEST} deep")
        value = adapt(value, path) if adapt else value
        if isinstance(value, list | tuple):
            return [convert(item, (*path, index)) for index, item in enumerate(value)]
        if not isinstance(value, dict):
            return None if value is None else _text(value, path, mistakes)
        if len(value) > MOST_KEYS:
            raise mistakes.fatal(path, f"more than {MOST_KEYS} keys in one mapping")
        named = {_text(key, path, mistakes): item for key, item in value.items()}
        return {key: convert(item, (*path, key)) for key, item in named.items()}

    return convert(data, ())


def _text(value: object, path: KeyPath, mistakes: Mistakes) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float() if abs(value) < 10**LONGEST_TEXT:
            return str(value)
        case int() | float():
            raise mistakes.fatal(path, "expected a finite number")
        case str() if len(value) <= LONGEST_TEXT:
            return value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        case str():
            raise mistakes.fatal(path, f"text longer than {LONGEST_TEXT} characters")
    raise mistakes.fatal(path, f"expected text, a number, a list or a mapping, found a {type(value).__name__}")
