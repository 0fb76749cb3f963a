"""The key by which a kind of task takes photos by distance."""

from typing import Annotated

from pydantic import Field

from roost_mission.schema.entry import optional, read_by
from roost_mission.schema.values import amount
from roost_mission.units import LENGTH
from roost_protocol.flight.shoots import LEAST_SPACING

PhotoEvery = Annotated[
    float | None,
    read_by(optional(amount(LENGTH, LEAST_SPACING, 10_000))),
    Field(description="The greatest distance between photos; by default none is taken"),
]
