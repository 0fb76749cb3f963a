"""Which of a feature's attributes, or of a table's columns, is its name, and which its radius."""

import math
import re
from collections.abc import Iterable

_BEST_FIRST = ("name", "title", "label", "nom", "nombre", "site", "point", "waypoint", "station")
_RADIUS = re.compile(r"radius[\W_]*(|m|km|ft|nm)\W*")
_METRES = {"": 1.0, "m": 1.0, "km": 1000.0, "ft": 0.3048, "nm": 1852.0}


def radius_key(keys: Iterable[str]) -> str | None:
    return next((key for key in keys if key.strip().lower().startswith("radius")), None)


def as_radius(key: str, value: object) -> float | None:
    """In metres. NaN if it, or its unit, cannot be read."""
    if not (text := as_name(value).strip()):
        return None
    unit, number = _RADIUS.fullmatch(key.strip().lower()), re.fullmatch(r"\d+(\.\d*|,\d\d?)?", text)
    return float(text.replace(",", ".")) * _METRES[unit[1]] if unit and number else math.nan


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
