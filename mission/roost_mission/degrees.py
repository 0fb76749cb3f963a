"""Angles with minutes, seconds or a hemisphere, as maps and GPS receivers show them."""

import re

from roost_mission.mistakes import quoted

_MARKS = str.maketrans("\u00ba\u02da\u2032\u2019\u00b4\u2033\u201d", "°°'''\"\"")
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
# A hemisphere is a capital, since a small `s` could be seconds.
_ANGLE = re.compile(
    rf"(?P<before>[-+NSEW]?) ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?° ?|[ :])(?P<minutes>{_NUMBER})(?:(?: ?' ?|[ :])(?P<seconds>{_NUMBER})(?: ?\")?|(?: ?')?)|(?: ?°)?)"
    r" ?(?P<after>[NSEW]?)"
)
_HEMISPHERES = {(-90.0, 90.0): "NS", (-180.0, 180.0): "EW"}


def _parts(text: str) -> re.Match[str] | None:
    return _ANGLE.fullmatch(" ".join(text.translate(_MARKS).replace("''", '"').split()))


def _hemisphere(parts: re.Match[str]) -> str:
    return (parts["before"] + parts["after"]).lstrip("+-")


def read_degrees(text: str) -> float | None:
    """None if it is in no such form. `47 23` is not, since it may be `47.23` mistyped."""
    parts = _parts(text)
    if parts is None or not (_hemisphere(parts) or "°" in parts[0]):
        return None
    if parts["before"] and parts["after"]:
        raise ValueError(f"expected one sign or one of N, S, E and W, found both in {quoted(text)}")
    numbers = [number for number in parts.group("degrees", "minutes", "seconds") if number]
    if any("." in number for number in numbers[:-1]):
        raise ValueError(f"expected decimals only in the last part of an angle, found {quoted(text)}")
    if any(float(number) >= 60 for number in numbers[1:]):
        raise ValueError(f"expected minutes and seconds below 60, found {quoted(text)}")
    size = sum(float(number) / 60.0**place for place, number in enumerate(numbers))
    return -size if parts["before"] + parts["after"] in ("-", "S", "W") else size


def check_hemisphere(text: str, least: float, most: float) -> None:
    """The range tells a latitude from a longitude, and both from a bearing."""
    parts, allowed = _parts(text), _HEMISPHERES.get((least, most), "")
    if parts is None or _hemisphere(parts) in allowed:
        return
    if not allowed:
        raise ValueError(f"expected degrees without N, S, E or W, found {quoted(text)}")
    raise ValueError(f"expected {' or '.join(allowed)}, found {quoted(text)}; are lat and lon swapped?")
