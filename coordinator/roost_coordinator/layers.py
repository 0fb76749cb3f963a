"""The heights at which routes cruise: far enough apart that any two may cross."""

from roost_mission.model import Mission
from roost_protocol.config import Extent

_CHOICES = 6


class Layers:
    def __init__(self, mission: Mission) -> None:
        tubes = [vehicle.airframe.tube for vehicle in mission.vehicles]
        self.tube = Extent(max(tube.horizontal for tube in tubes), max(tube.vertical for tube in tubes))
        apart = mission.airspace.separation
        self.spacing = Extent(apart.horizontal + 2 * self.tube.horizontal, apart.vertical + 2 * self.tube.vertical)
        self.top = mission.airspace.ceiling - self.tube.vertical
        self.floor = min(mission.airspace.floor, self.top)
        count = int((self.top - self.floor) / self.spacing.vertical + 1e-9) + 1
        self.heights = [self.floor + n * self.spacing.vertical for n in range(count)]

    def for_transit(self, height: float) -> list[float]:
        """Where to cruise on the way to or from work at this height, best first. Going higher costs time."""
        level = max(height, self.floor)
        others = (other for other in self.heights if abs(other - level) > 0.5)
        return [level, *sorted(others, key=lambda other: max(level - other, 2.5 * (other - level)))][:_CHOICES]
