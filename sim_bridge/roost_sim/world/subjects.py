"""What moves in the world and is not ours to fly: tankers, customers and intruders."""

from typing import NamedTuple

from roost_mission.model import Escort, Intruder, Mission, Reroute
from roost_mission.walks import Walk, circuit, walk
from roost_protocol.vectors import XY, Vec, raised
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
        self._ground = true_ground(mission.terrain)
        self._taken = {vehicle.id for vehicle in mission.vehicles}
        self.tankers = {tanker.id: self._add(tanker.id, circuit(tanker), tanker.altitude) for tanker in mission.tankers}
        self.customers: dict[str, Subject] = {}
        for task in mission.all_tasks:
            if isinstance(task, Escort):
                self.add_customer(mission, task)
        crossings = [event for event in mission.events if isinstance(event, Intruder)]
        self.intruders = [
            (event, self._add(f"intruder{n}", walk(event.track, event.speed, event.at)))
            for n, event in enumerate(crossings, 1)
        ]

    def add_customer(self, mission: Mission, task: Escort) -> None:
        self.customers[task.id] = self._add(
            task.id, _whole_walk(mission, task), sightings=None if task.is_tracked else []
        )

    def _add(self, name: str, way: Walk, altitude: float = 0.0, sightings: list[XY] | None = None) -> Subject:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        self.all.append(Subject(name, way, altitude, self._ground, sightings))
        return self.all[-1]


def _whole_walk(mission: Mission, task: Escort) -> Walk:
    way = walk(task.track, task.speed, task.start)
    for event in mission.events:
        if isinstance(event, Reroute) and event.task == task.id:
            way = way.rerouted(event)
    return way
