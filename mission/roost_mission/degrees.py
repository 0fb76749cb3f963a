"""An angle as people write it: `47.39812`, `47,39812`, `47°23'53.2"N`, `S 32 39.207`."""

import re
from contextlib import suppress

from roost_mission.mistakes import quoted

_LONGEST = 60
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_DEGREE_MARKS = r"°\u00ba\u02dad*"
_MINUTE_MARKS = r"'\u2032\u2019\u2018\u00b4`m"
_SECOND_MARKS = r"\"\u2033\u201d\u201c'\u2032\u2019\u00b4"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?) ?(?P<sign>[-+]?) ?{_NUMBER}"
    rf"(?:[ :\-{_DEGREE_MARKS}]+{_NUMBER}(?:[ :\-{_MINUTE_MARKS}]+{_NUMBER})?)?"
    rf"[ {_DEGREE_MARKS}{_MINUTE_MARKS}{_SECOND_MARKS}]*(?P<after>[NSEW]?)",
    re.IGNORECASE,
)
_WORDS = re.compile(r"(?i)north|south|east|west|deg(?:rees?)?|min")
_SPELLINGS = str.maketrans({",": ".", "\u2212": "-", "\u2013": "-"})
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_AXES = {(-90.0, 90.0): "latitude", (-180.0, 180.0): "longitude"}
# In a mission, `47 23` may be `47.23` mistyped, a small `s` may be seconds, and a comma may part numbers.
_BEYOND_DOUBT = re.compile(r"(?=.*[NSEW°\u00ba\u02da])[^a-z,]*")


def in_a_map(text: str, axis: str, hemisphere: str) -> float:
    """`hemisphere` is a letter stated outside the text, for where that has no sign or letter of its own."""
    if not hemisphere and "_" not in text:
        with suppress(ValueError):
            return float(text)
    if (angle := _parts(text)) is None:
        raise ValueError(f"expected a {axis} such as 47.39812 or 47°23'53.2\", found {quoted(text)}")
    letter = _letter(angle) or ("" if angle["sign"] else hemisphere)
    positive, negative = _HEMISPHERES[axis][0], _HEMISPHERES[axis][1]
    if letter not in ("", positive, negative):
        found = f"found {quoted(text)}; are the columns swapped?"
        raise ValueError(f"expected {positive} or {negative} with a {axis}, {found}")
    if (angle["sign"], letter) in (("-", positive), ("+", negative)):
        raise ValueError(f"the sign and the letter of {quoted(text)} disagree; keep one of them")
    return _value(angle, letter, text)


def in_a_mission(text: str) -> float | None:
    """None if it is no such angle, or may not be."""
    if not _BEYOND_DOUBT.fullmatch(text) or (angle := _parts(text)) is None:
        return None
    if len(angle["sign"] + _letter(angle)) > 1:
        raise ValueError(f"expected one sign or one of N, S, E and W, found both in {quoted(text)}")
    return _value(angle, _letter(angle), text)


def check_hemisphere(text: str, least: float, most: float) -> None:
    """The range tells a latitude from a longitude, and both from a bearing."""
    angle, allowed = _parts(text), _HEMISPHERES.get(_AXES.get((least, most), ""), "")
    if angle is None or _letter(angle) in allowed:
        return
    if not allowed:
        raise ValueError(f"expected degrees without N, S, E or W, found {quoted(text)}")
    raise ValueError(f"expected {' or '.join(allowed)}, found {quoted(text)}; are lat and lon swapped?")


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    # A spreadsheet is told to keep a number as text with a leading ' or with ="...".
    plain = " ".join(text.translate(_SPELLINGS).split()).lstrip("'=\"")
    plain = _WORDS.sub(lambda word: word[0][0], plain)
    # In 47d23m53s the last letter is for seconds, not for south.
    return _ANGLE.fullmatch(re.sub(r"(m ?[\d.]+ ?)s(?:ec)?", r"\1", plain))


def _letter(angle: re.Match[str]) -> str:
    return (angle["before"] + angle["after"]).upper()


def _value(angle: re.Match[str], letter: str, text: str) -> float:
    parts = [float(part) for part in angle.group(3, 4, 5) if part]
    if not all(part.is_integer() for part in parts[:-1]):
        raise ValueError(f"expected decimals only in the last part of an angle, found {quoted(text)}")
    if any(part >= 60 for part in parts[1:]):
        raise ValueError(f"expected minutes and seconds below 60, found {quoted(text)}")
    size = sum(part / 60.0**place for place, part in enumerate(parts))
    return -size if angle["sign"] == "-" or letter in ("S", "W") else size
