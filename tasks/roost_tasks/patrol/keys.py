"""A patrol in a mission file."""

from typing import Annotated

from pydantic import Field

from roost_mission.schema import places
from roost_mission.schema.entry import Scope, read_by
from roost_mission.schema.photos import PhotoEvery
from roost_mission.schema.tasks import TaskEntry, When
from roost_mission.schema.values import LONGEST_TIME, Flag, amount
from roost_mission.units import LENGTH, TIME
from roost_mission.walks import walk
from roost_protocol.flight.vectors import XY
from roost_tasks.patrol.spec import Patrol

_LONGEST = 100_000.0  # m


def _line(value: object, scope: Scope) -> tuple[XY, ...]:
    line = places.track(value, scope)
    if (length := walk(line, speed=1.0, start=0.0).ends) > _LONGEST:
        raise ValueError(f"expected a line of at most {_LONGEST / 1000:g} km, found {length / 1000:,.1f} km")
    return line


class PatrolEntry(TaskEntry):
    builds = Patrol

    line: Annotated[tuple[XY, ...], read_by(_line)] = Field(description="A loop, if it ends where it begins")
    every: Annotated[float, read_by(amount(TIME, 30, LONGEST_TIME))] = Field(
        description="The longest that any point may go unseen"
    )
    reach: Annotated[float, read_by(amount(LENGTH, 10, 500))] = Field(
        default=20.0, description="How far an aircraft sees, along the ground"
    )
    unpredictable: Flag = Field(default=False, description="Vary the timing and the direction")
    photo_every: PhotoEvery = None
    when: When = ()
