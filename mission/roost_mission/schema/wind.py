"""Today's wind."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from roost_mission.model import StatedWind
from roost_mission.schema.entry import Entry, optional, read_by
from roost_mission.schema.values import FASTEST, amount
from roost_mission.units import ANGLE, SPEED

USUAL_GUST = 2.0  # m/s above the steady wind

wind_speed = amount(SPEED, 0, FASTEST)
Bearing = Annotated[float, read_by(amount(ANGLE, 0, 360))]


class WindEntry(Entry):
    bearing: Bearing = Field(alias="from", description="Where it blows from, clockwise from north")
    speed: Annotated[float, read_by(wind_speed)] = Field(description="The steady wind at the height of the work")
    gusts: Annotated[float | None, read_by(optional(wind_speed))] = Field(
        default=None, description=f"Its speed at their peak; by default {USUAL_GUST:g} m/s more"
    )

    @model_validator(mode="after")
    def _gusts_are_stronger(self) -> Self:
        if self.gusts is not None and self.gusts < self.speed:
            found = f"found {SPEED.show(self.gusts)} in a wind of {SPEED.show(self.speed)}"
            raise ValueError(f"expected `gusts` to be the wind's speed at their peak, and so no less, {found}")
        return self

    @property
    def wind(self) -> StatedWind:
        return StatedWind(self.speed, self.bearing, self.speed + USUAL_GUST if self.gusts is None else self.gusts)
