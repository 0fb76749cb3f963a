"""The keys that only a regulator asks for. Nothing that is flown depends on them."""

from typing import Annotated, get_args

from pydantic import Field

from roost_mission.contingency import BufferRule, Contingency
from roost_mission.schema.entry import Entry, Scope, expected, list_of, optional, read_by
from roost_mission.schema.values import amount, ground_speed, one_of, text
from roost_mission.units import ANGLE, LENGTH, TIME

_MOST_REGISTRATIONS = 5000
_STEEPEST_PITCH = 45  # degrees; the method allows no more

Registrations = str | tuple[str, ...] | None

name = optional(text)
size = optional(amount(LENGTH, 0, 40, above=True))


def registrations(value: object, scope: Scope) -> Registrations:
    if isinstance(value, list):
        return list_of(text, "registrations", 1, _MOST_REGISTRATIONS)(value, scope)
    return name(value, scope)


def one_each(stated: Registrations, ids: list[str]) -> list[str | None]:
    """Raises ValueError unless they go round."""
    if stated is None:
        return [None for _ in ids]
    if isinstance(stated, str) and ("{id}" in stated or len(ids) == 1):
        return [stated.replace("{id}", each) for each in ids]
    listed = [stated] if isinstance(stated, str) else stated
    if len(listed) != len(ids):
        raise ValueError(
            f"expected one for each of the {len(ids)} aircraft, or a pattern with `{{id}}`, found {len(listed)}"
        )
    return [one.replace("{id}", each) for one, each in zip(listed, ids, strict=True)]


def _ground_speed(value: object, scope: Scope) -> float:
    speed = ground_speed(value, scope)
    if scope.fastest is not None and speed < scope.fastest:
        raise expected(f"at least the fastest aircraft's speed ({scope.fastest:g} m/s)", value)
    return speed


class VolumesEntry(Entry):
    ground_speed: Annotated[float | None, read_by(optional(_ground_speed))] = Field(
        default=None, description="The greatest over the ground; by default from the fleet's `speed` and the wind"
    )
    reaction_time: Annotated[float | None, read_by(optional(amount(TIME, 0, 60, above=True)))] = Field(
        default=None, description="From leaving the flight volume until it begins to stop; by default 1 s"
    )
    pitch: Annotated[float | None, read_by(optional(amount(ANGLE, 1, _STEEPEST_PITCH)))] = Field(
        default=None, description="While it stops; by default that of the braking that roost counts on"
    )
    buffer: Annotated[BufferRule, read_by(one_of("rule", get_args(BufferRule)))] = Field(
        default="one_to_one", description="The rule for the ground risk buffer"
    )

    def build(self) -> Contingency:
        return Contingency(**dict(self))
