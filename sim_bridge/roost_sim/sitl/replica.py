"""An aircraft of our world that goes where a firmware has flown its airframe."""

from roost_mission.model import Vehicle
from roost_protocol.flight.vectors import XY, ZERO, Vec
from roost_sim.sitl.quadcopter import Quadcopter
from roost_sim.world.aircraft import Aircraft

# Two heights, so that a bounce is not a flight.
LIFT_OFF = 0.3
TOUCH_DOWN = 0.01


class Replica(Aircraft):
    __slots__ = ("body",)

    def __init__(self, vehicle: Vehicle, pad: XY) -> None:
        super().__init__(vehicle, pad)
        self.body = Quadcopter(vehicle.airframe.speed, pad)

    def move(self, dt: float, wind: XY) -> bool:
        east, north, up = _east_north_up(self.body.position)
        is_up = up > (TOUCH_DOWN if self.flying else LIFT_OFF)
        if not (is_up or self.flying):
            return False
        self.before, self.wind = self.position, wind
        if is_up:
            self.state, self.position, self.velocity = "air", (east, north, up), _east_north_up(self.body.velocity)
        else:
            self.state, self.position, self.velocity = "ground", (east, north, 0.0), ZERO
            self.impact = _east_north_up(self.body.impact)
        self._draw(dt)
        return True


def _east_north_up(north_east_down: Vec) -> Vec:
    return north_east_down[1], north_east_down[0], -north_east_down[2]
