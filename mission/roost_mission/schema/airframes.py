"""What an aircraft's packs give and its flight costs: stated in a fleet's entry, or in a file from `roost learn`."""

from collections.abc import Collection, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import Field

from roost_mission.document import read_text, read_tree
from roost_mission.mistakes import Mistakes
from roost_mission.model import Battery
from roost_mission.schema import written
from roost_mission.schema.entry import Entry, Scope, attempt, expected, list_of, read_by
from roost_mission.schema.values import FASTEST, Fraction, Time, amount, one_of, time_span, whole
from roost_mission.units import FACTOR, FRACTION, MASS, SPEED, TEMPERATURE
from roost_protocol.errors import InputError
from roost_protocol.flight.config import MOST_CELLS, Airframe, Chemistry
from roost_protocol.flight.curves import Curve, on_curve
from roost_protocol.flight.power import STATED_CLIMB, STATED_SINK, USUAL_POWER, Power

_MOST_POINTS = 101
_multiple = amount(FACTOR, 0.5, 5)
_Printed = Annotated[str, Field(examples=["LiPo", "LiHV", "Li-ion", "LiFePO4"])]
_one_chemistry = one_of("chemistry", get_args(Chemistry))

temperature = amount(TEMPERATURE, -50, 60)


def _chemistry(value: object, scope: Scope) -> str:
    """As it is printed on a pack, such as `LiPo`."""
    return _one_chemistry(value.lower().replace("liion", "li-ion") if isinstance(value, str) else value, scope)


class CruisePoint(Entry):
    speed: Annotated[float, read_by(amount(SPEED, 0, FASTEST, above=True))] = Field(description="An airspeed")
    power: Annotated[float, read_by(_multiple)] = Field(description="As a multiple of a hover")


def _cruise(value: object, scope: Scope) -> float | tuple[CruisePoint, ...]:
    if not isinstance(value, list):
        return _multiple(value, scope)
    points = list_of(CruisePoint.read, "speeds, each with its power", 1, _MOST_POINTS)(value, scope)
    if len({point.speed for point in points}) < len(points):
        raise ValueError("expected each speed once")
    return points


class PowerEntry(Entry):
    cruise: Annotated[float | tuple[CruisePoint, ...], read_by(_cruise, written.Some[CruisePoint])] = Field(
        default=1.0, description="At the fleet's `speed`; or a list of {speed, power}"
    )
    climb: Annotated[float, read_by(amount(FACTOR, 1, 5))] = Field(
        default=1 + USUAL_POWER.climb * STATED_CLIMB, description="Going up at 2 m/s"
    )
    sink: Annotated[float, read_by(_multiple)] = Field(default=1.0, description="Going down at 1.5 m/s")

    def build(self, speed: float) -> Power:
        points = self.cruise
        level = sorted((each.speed, each.power) for each in points) if isinstance(points, tuple) else [(speed, points)]
        return Power(tuple(level), (self.climb - 1) / STATED_CLIMB, (self.sink - 1) / STATED_SINK)


class GaugePoint(Entry):
    reads: Fraction = Field(description="The autopilot's percentage in flight")
    holds: Fraction = Field(description="The share of the endurance that is then left")


def _gauge(value: object, scope: Scope) -> tuple[GaugePoint, ...]:
    points = list_of(GaugePoint.read, "readings", 1, _MOST_POINTS)(value, scope)
    ordered = tuple(sorted(points, key=lambda point: point.reads))
    if any(low.reads == high.reads or low.holds >= high.holds for low, high in pairwise(ordered)):
        raise ValueError("expected each reading once, and a higher one to hold more")
    if any((point.reads in (0, 1) or point.holds in (0, 1)) and point.reads != point.holds for point in ordered):
        raise ValueError("expected 0% to hold nothing and 100% to hold all, and no other reading to")
    return ordered


class BatteryEntry(Entry):
    gauge: Annotated[Literal["counted", "voltage"], read_by(one_of("gauge", ["counted", "voltage"]))] = Field(
        default="counted", description="Whether the percentage counts the current, or goes by voltage"
    )
    wear: Annotated[float, read_by(amount(FRACTION, 0, 0.9))] = Field(
        default=Battery().wear, description="What the most worn pack has lost; a new one holds 4% over `endurance`"
    )


class AirframeEntry(Entry):
    endurance: Annotated[float | None, read_by(time_span)] = Field(
        default=None, description="Time in the air, from full to empty, on the weakest pack"
    )
    cells: Annotated[int | None, read_by(whole(1, MOST_CELLS))] = Field(
        default=None,
        description="Cells in series in its pack; by default the agent reads the count from the autopilot's parameters",
    )
    chemistry: Annotated[Chemistry | None, read_by(_chemistry, _Printed)] = Field(
        default=None, description="Of its pack; by default LiPo"
    )
    mass: Annotated[float | None, read_by(amount(MASS, 0.01, 10_000))] = Field(
        default=None, description="With which it has that endurance"
    )
    power: Annotated[PowerEntry | None, read_by(PowerEntry.read)] = Field(
        default=None, description="What flight costs, as multiples of a hover"
    )
    gauge: Annotated[tuple[GaugePoint, ...], read_by(_gauge, list[GaugePoint])] = Field(
        default=(), description="For a percentage that goes by voltage: what is left at each reading"
    )
    longest: Annotated[float | None, read_by(time_span)] = Field(
        default=None, description="With `gauge`: the hover after which no pack is counted on, whatever it reads"
    )

    def over(self, file: "AirframeEntry | None") -> Self:
        """With the file's value for each key that it does not state."""
        unstated = (key for key in AirframeEntry.model_fields if key not in self.model_fields_set)
        return self.model_copy(update={key: getattr(file, key) for key in unstated}) if file else self

    def flown(self, speed: float, reserve: float) -> Airframe:
        endurance, gauge = self._down_to(reserve)
        power = self.power.build(speed) if self.power else None
        longest = self.longest and self.longest / endurance
        return Airframe(
            speed,
            endurance,
            reserve,
            cells=self.cells,
            chemistry=self.chemistry,
            power=power,
            gauge=gauge,
            longest=longest,
        )

    def _down_to(self, reserve: float) -> tuple[float, Curve]:
        """The endurance and the gauge on a scale of charge that falls evenly, and meets the gauge at the reserve."""
        assert self.endurance is not None
        if not self.gauge:
            return self.endurance, ()
        stated = tuple(sorted({(0.0, 0.0), (1.0, 1.0), *((point.reads, point.holds) for point in self.gauge)}))
        kept = on_curve(stated, reserve)
        scale = (1 - reserve) / (1 - kept)
        above = ((reads, 1 - (1 - holds) * scale) for reads, holds in stated if reads > reserve)
        return self.endurance / scale, tuple(sorted({(0.0, 0.0), (reserve, reserve), *above}))


class AirframeFile(AirframeEntry):
    @classmethod
    def also_required(cls, keys: Collection[str]) -> list[str]:
        return ["endurance"]


def read_airframe(path: Path) -> AirframeFile:
    mistakes = Mistakes(str(path))
    root = read_tree(read_text(path, mistakes, "an airframe"), mistakes, "an airframe")
    mistakes.line_of = root.line_of
    entry = attempt(AirframeFile.read, root.data, Scope(), (), mistakes)
    if mistakes or entry is None:
        raise mistakes.error()
    return entry


def airframe_file(value: object, scope: Scope) -> AirframeFile:
    if not isinstance(value, str) or scope.folder is None:
        raise expected("a file from `roost learn`", value)
    try:
        return read_airframe(scope.folder / value)
    except InputError as error:
        raise ValueError(str(error)) from None


class BatteryOptions(AirframeEntry):
    reserve: Annotated[float, read_by(amount(FRACTION, 0, 0.99))]
    way_home: Time = Field(alias="way-home")


def stated_in_options(options: Mapping[str, str | None], file: Path | None) -> BatteryOptions:
    """Those of a command, over the file's."""
    mistakes = Mistakes("options")
    given = {name: value for name, value in options.items() if value is not None}
    entry = attempt(BatteryOptions.read, given, Scope(), (), mistakes)
    if mistakes or entry is None:
        raise mistakes.error()
    if file is None and entry.endurance is None:
        raise InputError("expected --endurance, such as `--endurance '25 min'`, or --airframe")
    return entry.over(read_airframe(file) if file else None)
