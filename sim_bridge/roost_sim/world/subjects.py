"""What moves in the world and is not ours to fly: tankers, customers and intruders."""

from typing import Literal, NamedTuple

from roost_mission.model import Mission, Position
from roost_mission.walks import Role, Walk
from roost_protocol.flight.vectors import XY, Vec, raised
from roost_sim.world.ground import Ground, true_ground


class Subject(NamedTuple):
    id: str
    walk: Walk
    altitude: float = 0.0
    ground: Ground | None = None
    sightings: list[XY] | None = None  # the latest, of one who has no track and so is wherever they say

    def place(self, t: float) -> XY:
        return self.sightings[-1] if self.sightings else self.walk.position(t)

    def position(self, t: float) -> Vec:
        """With its height above the ground below it."""
        return raised(self.place(t), self.altitude)

    def true_position(self, t: float) -> Vec:
        """With its height above the ground at the origin."""
        east, north = self.place(t)
        return east, north, self.altitude + self.ground.level(east, north) if self.ground else self.altitude

    def velocity(self, t: float, dt: float) -> Vec:
        """The mean over the `dt` seconds up to `t`."""
        (x, y, z), (x1, y1, z1) = self.true_position(t - dt), self.true_position(t)
        return (x1 - x) / dt, (y1 - y) / dt, (z1 - z) / dt


class Subjects:
    def __init__(self, mission: Mission) -> None:
        self.all: list[Subject] = []
        self.roles: dict[str, Role | Literal["tanker"]] = {}
        self._ground = true_ground(mission.terrain)
        self._taken = {vehicle.id for vehicle in mission.vehicles}
        self.tankers = {each.id: self._add(each.id, "tanker", each.circuit, each.altitude) for each in mission.tankers}
        self._sightings: dict[str, list[XY]] = {}  # by task
        for walker in sorted(mission.walkers, key=lambda walker: walker.id != walker.task):  # a task keeps its name
            sightings = None if walker.is_tracked else self._sightings.setdefault(walker.task, [])
            self._add(walker.id, walker.role, walker.walk, sightings=sightings)

    def sight(self, position: Position) -> None:
        self._sightings.get(position.task, [])[:] = [position.point]

    def _add(
        self,
        name: str,
        role: Role | Literal["tanker"],
        way: Walk,
        altitude: float = 0.0,
        sightings: list[XY] | None = None,
    ) -> Subject:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        self.roles[name] = role
        self.all.append(Subject(name, way, altitude, self._ground, sightings))
        return self.all[-1]
