"""An angle as people write it: `47.39812`, `47,39812`, `47°23'53.2"N`, `S 32 39.207`."""

import re

from roost_mission.mistakes import quoted
from roost_mission.shapes.feature import MapError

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


def degrees(text: str, axis: str, hemisphere: str = "") -> float:
    """`hemisphere` is a letter stated outside the text, for where that has no sign or letter of its own."""
    if not hemisphere and "_" not in text:
        try:
            return float(text)
        except ValueError:
            pass
    angle = _ANGLE.fullmatch(_tidied(text)) if len(text) <= _LONGEST else None
    if angle is None:
        raise MapError(f"expected a {axis} such as 47.39812 or 47°23'53.2\", found {quoted(text)}")
    parts = [float(part) for part in angle.group(3, 4, 5) if part]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise MapError(f"expected whole degrees, then minutes and seconds under 60, found {quoted(text)}")
    letter = (angle["before"] + angle["after"]).upper() or ("" if angle["sign"] else hemisphere)
    positive, negative = _HEMISPHERES[axis][0], _HEMISPHERES[axis][1]
    if letter not in ("", positive, negative):
        raise MapError(
            f"expected {positive} or {negative} with a {axis}, found {quoted(text)}; are the columns swapped?"
        )
    if (angle["sign"], letter) in (("-", positive), ("+", negative)):
        raise MapError(f"the sign and the letter of {quoted(text)} disagree; keep one of them")
    size = sum(part / 60**n for n, part in enumerate(parts))
    return -size if angle["sign"] == "-" or letter == negative else size


def _tidied(text: str) -> str:
    # A spreadsheet is told to keep a number as text with a leading ' or with ="...".
    plain = " ".join(text.translate(_SPELLINGS).split()).lstrip("'=\"")
    plain = _WORDS.sub(lambda word: word[0][0], plain)
    # In 47d23m53s the last letter is for seconds, not for south.
    return re.sub(r"(m ?[\d.]+ ?)s(?:ec)?", r"\1", plain)
