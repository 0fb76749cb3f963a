"""Tankers, and the room that docking needs below them."""

from typing import Annotated

from pydantic import Field

from roost_mission.mistakes import KeyPath, Mistakes
from roost_mission.model import Mission, Tanker
from roost_mission.schema import places
from roost_mission.schema.entry import Entry, read_by
from roost_mission.schema.methods import method_of
from roost_mission.schema.site import Altitude
from roost_mission.schema.values import GroundSpeed, Id, time_span
from roost_mission.service import dock_depth
from roost_protocol.flight.vectors import XY

DEEPEST_DOCK = 16.0  # leaves some of `service.DOCK_REACH` for a vehicle's errors


class TankerEntry(Entry):
    id: Id
    track: Annotated[tuple[XY, ...], read_by(places.loop)] = Field(description="Flown as a loop")
    altitude: Altitude
    speed: GroundSpeed
    service: Annotated[float, read_by(time_span)] = Field(description="The time for one fill")
    method: Annotated[str, read_by(method_of("default", "dp"))] = Field(
        default="default", description="What orders the queue"
    )
    shuffle: Annotated[str, read_by(method_of("default", "one", "two", "three"))] = Field(
        default="default", description="What picks the moves that bring the queue into that order"
    )

    def build(self) -> Tanker:
        return Tanker(**dict(self))


def check_room(mission: Mission, tanker: TankerEntry, path: KeyPath, mistakes: Mistakes) -> None:
    air, depth = mission.airspace, dock_depth(mission)
    layer = air.separation.vertical + 2 * max(vehicle.airframe.tube.vertical for vehicle in mission.vehicles)
    if depth > DEEPEST_DOCK:
        mistakes.add(
            path,
            f"vehicles would dock {depth:.3g} m below it; expected at most {DEEPEST_DOCK:g} m, so lessen "
            "airspace.separation.vertical or the fleet's accuracy.vertical"
            + (", or move its track over gentler ground" if mission.terrain else ""),
        )
    elif tanker.altitude < (lowest := round(air.floor + depth + layer, 6)):
        mistakes.add(
            (*path, "altitude"),
            f"expected at least {lowest:g} m, found {tanker.altitude:g} m; vehicles dock {depth:.3g} m below it, and "
            f"need {layer:g} m more above the airspace's floor ({air.floor:g} m)",
        )
