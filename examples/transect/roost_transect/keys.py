"""The keys of a transect in a mission file. `id`, `altitude`, `priority` and `start` come with every task."""

from typing import Annotated

from pydantic import Field

from roost_mission.schema import places
from roost_mission.schema.entry import read_by
from roost_mission.schema.tasks import TaskEntry
from roost_protocol.flight.vectors import XY
from roost_transect.spec import Transect


class TransectEntry(TaskEntry):
    builds = Transect

    line: Annotated[tuple[XY, ...], read_by(places.track)] = Field(description="The line to fly along")
