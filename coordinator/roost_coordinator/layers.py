"""The heights at which routes cruise: far enough apart that any two may cross."""

from roost_mission.model import Mission
from roost_protocol.config import DESCENT, Extent

_CHOICES = 6


class Layers:
    def __init__(self, mission: Mission) -> None:
        tubes = [vehicle.airframe.tube for vehicle in mission.vehicles]
        self.tube = Extent(max(tube.horizontal for tube in tubes), max(tube.vertical for tube in tubes))
        apart = mission.airspace.separation
        self.spacing = Extent(apart.horizontal + 2 * self.tube.horizontal, apart.vertical + 2 * self.tube.vertical)
        self.widest_offset = 0.65 * self.spacing.horizontal  # of an aircraft that stands aside for another
        self.hand_over_width = self.spacing.horizontal + self.widest_offset
        self.time_to_sink = self.spacing.vertical / DESCENT
        self.top = mission.airspace.ceiling - self.tube.vertical
        self.floor = min(mission.airspace.floor, self.top)
        count = int((self.top - self.floor) / self.spacing.vertical + 1e-9) + 1
        self.heights = [self.floor + n * self.spacing.vertical for n in range(count)]
        queues = [tanker.altitude - self.spacing.vertical for tanker in mission.tankers]
        clear = [h for h in self.heights if all(abs(h - queue) >= 2 * self.spacing.vertical for queue in queues)]
        self.for_escape = clear or self.heights

    def for_transit(self, height: float) -> list[float]:
        """Where to cruise on the way to or from work at this height, best first."""
        level = max(height, self.floor)
        others = (other for other in self.heights if abs(other - level) > 0.5)
        return [level, *sorted(others, key=lambda other: detour(level, other))][:_CHOICES]

    def under(self, height: float) -> list[float]:
        """Where to cruise on the way from a formation: two layers or more below, if there is room."""
        lower = [other for other in self.heights if other <= height - 2 * self.spacing.vertical]
        return lower[::-1][:_CHOICES] or self.for_transit(height - self.spacing.vertical)


def detour(level: float, cruise: float) -> float:
    """About how many seconds it costs to cruise at another height than the work's. Lower is only less direct."""
    return (cruise - level) * 1.2 + 1.0 if cruise > level else (level - cruise) * 0.2
