"""Numbers as users write them, such as `25 min`, `400 ft` and `20%`, to SI."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from roost_mission.degrees import in_a_mission
from roost_mission.mistakes import nearest, quoted

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*([^\s0-9.,:_+-]*)")
_OCTAL_LOOKING = re.compile(r"[-+]?0[0-9]+")
_MINUS_SIGNS = str.maketrans("\u2212\u2013", "--")
_ADVICE = {
    r"[-+]?[1-9][0-9]{0,2},[0-9]{3}(?![0-9]).*": "write decimals with a point, and thousands with no separator",
    r"[^,]*[0-9],[0-9][^,]*": "write decimals with a point",
    r"[-+]?[0-9]{1,3}([_ ',][0-9]{3})+(?![0-9]).*": "write thousands with no separator",
    r"[0-9]+(:[0-9]+)+.*|[0-9.]+ ?[a-z]+ ?[0-9].*": "write one number and one unit",
}


def _spelt(scales: Mapping[str, float]) -> dict[str, float]:
    return {spelling: scale for spellings, scale in scales.items() for spelling in spellings.split()}


@dataclass(frozen=True)
class Quantity:
    name: str
    example: str
    symbol: str  # what follows a bare number of it in a message
    units: Mapping[str, float]

    @property
    def expected(self) -> str:
        return f"{self.name} such as `{self.example}`"

    @property
    def pattern(self) -> str:
        """For JSON Schema. It passes all that `parse` does, and stops a unit of another quantity."""
        if self is ANGLE:
            return "[0-9]"
        units = "|".join(re.sub("[a-z]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", u) for u in self.units)
        return rf"[0-9.]\s*({units})?\s*$"

    def show(self, value: float) -> str:
        return f"{value * 100:g}%" if self.symbol == "%" else f"{value:,.10g} {self.symbol}".rstrip()

    def parse(self, text: str) -> float:
        """Raises ValueError with the cause."""
        typed = text.strip().translate(_MINUS_SIGNS)
        if self is ANGLE and (degrees := in_a_mission(typed)) is not None:
            return degrees
        match = _NUMBER_AND_UNIT.fullmatch(typed.lower())
        if match is None:
            raise ValueError(f"expected {self.expected}, found {quoted(text)}{self._number_hint(typed.lower())}")
        number, unit = match.groups()
        if not unit and _OCTAL_LOOKING.fullmatch(number):
            raise ValueError(f"{quoted(text)} is octal to some YAML readers; leave out the leading zero")
        if unit and unit not in self.units:
            raise ValueError(f"expected {self.expected}, found {quoted(text)}{self._unit_hint(unit)}")
        value = float(number) / 100 if unit == "%" else float(number) * self.units.get(unit, 1.0)
        if not math.isfinite(value):
            raise ValueError(f"expected {self.expected}, found {quoted(text)}, which is too large")
        return value

    def _number_hint(self, text: str) -> str:
        if self is ANGLE and "," not in text:
            return "; with minutes and seconds, write it like `47°23'52\"N`"
        return next((f"; {advice}" for pattern, advice in _ADVICE.items() if re.fullmatch(pattern, text)), "")

    def _unit_hint(self, unit: str) -> str:
        if self is TIME and unit == "m":
            return ", which is a length; minutes are `min`"
        for other in (TIME, LENGTH, SPEED, FRACTION, ANGLE, MASS):
            if unit in other.units:
                return f", which is {other.name}"
        guess = nearest(unit, self.units)
        return f"; did you mean `{guess}`?" if guess else ""


TIME = Quantity(
    "a time",
    "25 min",
    "s",
    _spelt(
        {
            "ms": 0.001,
            "s sec secs second seconds": 1,
            "min mins minute minutes": 60,
            "h hr hrs hour hours": 3600,
            "d day days": 86400,
        }
    ),
)
LENGTH = Quantity(
    "a length",
    "40 m",
    "m",
    _spelt(
        {"cm": 0.01, "m metre metres meter meters": 1, "km": 1000, "ft foot feet": 0.3048, "mi mile miles": 1609.344}
    ),
)
SPEED = Quantity(
    "a speed",
    "10 m/s",
    "m/s",
    _spelt(
        {"m/s mps": 1, "km/h kmh kph": 1 / 3.6, "mph": 0.44704, "kt kts kn knot knots": 1852 / 3600, "ft/s": 0.3048}
    ),
)
DATA_RATE = Quantity("a data rate", "64 kbit/s", "bytes/s", _spelt({"bytes/s": 1, "bit/s": 1 / 8, "kbit/s": 125}))
MASS = Quantity("a mass", "1.5 kg", "kg", _spelt({"g": 0.001, "kg": 1, "lb lbs": 0.45359237, "oz": 0.028349523}))
TEMPERATURE = Quantity("a temperature in Celsius", "-5 C", "°C", _spelt({"c °c ℃": 1}))
FRACTION = Quantity("a fraction", "20%", "%", {"%": 0.01})
ANGLE = Quantity("an angle", "47.4 deg", "deg", _spelt({"° deg degree degrees": 1}))
FACTOR = Quantity("a factor", "1.4", "", {"%": 0.01})
WHOLE = Quantity("a whole number", "3", "", {})
