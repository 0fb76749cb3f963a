"""Which of a feature's attributes, or of a table's columns, is its name."""

import math
from collections.abc import Iterable

_BEST_FIRST = ("name", "title", "label", "nom", "nombre", "site", "point", "waypoint", "station")


def name_key(keys: Iterable[str]) -> str | None:
    plain = {key.strip().lower(): key for key in keys}
    exact = (plain[word] for word in _BEST_FIRST if word in plain)
    partial = (key for word, key in plain.items() if "name" in word)
    return next(exact, None) or next(partial, None) or plain.get("id")


def as_name(value: object) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):  # ED-318 has one for each language
        value = value[0].get("text")
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    return str(value) if isinstance(value, str | int) else ""
