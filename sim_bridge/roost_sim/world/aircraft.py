"""One aircraft as it truly is, and the limits within which it moves."""

from math import hypot, sqrt
from typing import Literal

from roost_mission.model import Vehicle
from roost_protocol.flight.vectors import XY, ZERO, Vec, across
from roost_sim.world.ground import Ground
from roost_sim.world.pack import HOVER_AMPS, Pack

ACCELERATION = 2.5
CLIMB = 2.5
DESCENT = 1.5
FALL = 4.5
GENTLE_DESCENT = 1.0
GENTLE_DRIFT = 2.0

_GUST_SHARE = 0.25  # of a sudden wind that it goes with at first: a drag of 0.5/s against a velocity loop of 2/s
_TRIMS_IN = 2.0  # s
_TAKE_OFF_RUN = 5.0  # m from where it stood, within which it may brush a slope as it climbs
_BRUSHING_HEIGHT = 0.01

State = Literal["ground", "air", "docked", "lost"]


class Aircraft:
    __slots__ = (
        "_leans_into",
        "_stood",
        "airframe",
        "armed",
        "before",
        "charge",
        "demand",
        "drain",
        "effort",
        "ground",
        "has_gps",
        "id",
        "impact",
        "is_blind",
        "level",
        "level_before",
        "overstated",
        "pack",
        "photo_loss",
        "position",
        "state",
        "tanker",
        "velocity",
        "wind",
    )

    def __init__(self, vehicle: Vehicle, pad: XY, ground: Ground | None = None) -> None:
        self.id = vehicle.id
        self.airframe = vehicle.airframe
        self.tanker = vehicle.tanker
        self.charge = vehicle.charge
        self.state: State = "ground"
        self.armed = False
        self.pack = Pack(vehicle)
        self.effort = 1.0  # as a multiple of a hover, in its latest step
        self.drain = 1.0  # times the current that this should take
        self.wind: XY = (0.0, 0.0)  # that it last flew in
        self.overstated = 0.0  # how much more charge its gauge shows than it has
        self.photo_loss = 0.0  # the share of its photos that its camera misses
        self.has_gps = True
        self.is_blind = False  # its autopilot has given up its position
        self.ground = ground  # None: flat
        self.level = self.level_before = ground.level(*pad) if ground else 0.0  # of the ground below it
        self.position: Vec = (pad[0], pad[1], self.level)  # above the ground at the origin
        self._stood = self.position
        self._leans_into: XY = (0.0, 0.0)
        self.before = self.position  # where its latest step began
        self.velocity = ZERO
        self.demand = ZERO  # the velocity over the ground that its autopilot asks for
        self.impact = ZERO  # its velocity when it last met the ground

    @property
    def flying(self) -> bool:
        return self.state in ("air", "docked")

    @property
    def height(self) -> float:
        """Above the ground below it."""
        return self.position[2] - self.level

    @property
    def crashed(self) -> bool:
        """Whether its last meeting with the ground was anything but a gentle landing."""
        east, north, up = self.impact
        met_slope = up >= 0 and self.level > self.level_before
        return met_slope or -up > GENTLE_DESCENT or hypot(east, north) > GENTLE_DRIFT

    @property
    def amps(self) -> float:
        return HOVER_AMPS * self.pack.laden * self.effort * self.drain if self.flying else 0.0

    @property
    def shown_charge(self) -> float:
        return min(1.0, self.charge + self.overstated)

    def put(self, east: float, north: float, height: float, *, joined: bool) -> None:
        """Places it `height` above the ground. If `joined`, it flew straight there from where it was."""
        level = self.ground.level(east, north) if self.ground else 0.0
        position = east, north, level + height
        self.before, self.level_before = (self.position, self.level) if joined else (position, level)
        self.position, self.level = position, level

    def move(self, dt: float, wind: XY) -> bool:
        """Returns whether it was in the air for any of the step."""
        east, north, up = self.demand
        powered = self.armed and self.charge > 0
        if self.state == "ground":
            if not powered or up <= 0:
                return False
            self.state, self._stood, self._leans_into = "air", self.position, wind
        self.wind = wind
        if powered:
            if self.is_blind:
                east, north = wind
            else:
                east, north = self._shaken(east, north, wind, dt)
            if hypot(east - wind[0], north - wind[1]) > self.airframe.speed:
                east, north = _possible(east, north, wind, self.airframe.speed)
            up = CLIMB if up > CLIMB else -DESCENT if up < -DESCENT else up
        else:
            east, north, up = wind[0], wind[1], -FALL

        vx, vy, vz = self.velocity
        most = ACCELERATION * dt
        change = hypot(east - vx, north - vy)
        if change > most:
            east, north = vx + (east - vx) * most / change, vy + (north - vy) * most / change
        up = vz + most if up > vz + most else vz - most if up < vz - most else up

        x, y, z = self.before = self.position
        half = dt / 2
        x, y, z = x + (vx + east) * half, y + (vy + north) * half, z + (vz + up) * half
        if self.ground is not None:
            self._move_over(self.ground, (x, y, z), (east, north, up))
        elif z > 0:
            self.position, self.velocity = (x, y, z), (east, north, up)
        else:
            self.position, self.velocity, self.impact = (x, y, 0.0), ZERO, (east, north, up)
            self.state = "ground"
        self._draw(dt)
        return True

    def _draw(self, dt: float) -> None:
        east, north, up = self.velocity
        self.effort = self.pack.effort(hypot(east - self.wind[0], north - self.wind[1]), up)
        charge = self.charge - dt * self.effort * self.drain / self.pack.endurance
        self.charge = charge if charge > 0 else 0.0

    def _shaken(self, east: float, north: float, wind: XY, dt: float) -> XY:
        """A change in the wind carries it along until its autopilot has leant into that."""
        gust_east, gust_north = wind[0] - self._leans_into[0], wind[1] - self._leans_into[1]
        share = _TRIMS_IN / (_TRIMS_IN + dt)
        self._leans_into = wind[0] - gust_east * share, wind[1] - gust_north * share
        return east + gust_east * _GUST_SHARE, north + gust_north * _GUST_SHARE

    def _move_over(self, ground: Ground, end: Vec, velocity: Vec) -> None:
        level = ground.level(end[0], end[1])
        self.level_before = self.level
        contact = ground.contact(self.before, end, end[2] - level)
        if contact is None:
            self.position, self.velocity, self.level = end, velocity, level
        elif self._is_lifting_off(velocity):
            self.position = end[0], end[1], max(end[2], level + _BRUSHING_HEIGHT)
            self.velocity, self.level = velocity, level
        else:
            self.position, self.velocity, self.impact, self.level = contact, ZERO, velocity, contact[2]
            self.state = "ground"
            if self.crashed:
                self.armed = False

    def _is_lifting_off(self, velocity: Vec) -> bool:
        east, north, up = velocity
        return up > 0 and hypot(east, north) <= GENTLE_DRIFT and across(self.before, self._stood) <= _TAKE_OFF_RUN


def ground_speed(heading: XY, wind: XY, airspeed: float) -> float:
    """The most that can be made along a unit vector; zero when the wind allows no headway."""
    along = wind[0] * heading[0] + wind[1] * heading[1]
    across = wind[0] * heading[1] - wind[1] * heading[0]
    if abs(across) >= airspeed:
        return 0.0
    return max(0.0, along + sqrt(airspeed * airspeed - across * across))


def _possible(east: float, north: float, wind: XY, airspeed: float) -> XY:
    """Slows down on the same course, unless the wind is too strong to hold any."""
    if hypot(*wind) < airspeed:
        wanted = hypot(east, north)
        heading = east / wanted, north / wanted
        speed = ground_speed(heading, wind, airspeed)
        return heading[0] * speed, heading[1] * speed
    share = airspeed / hypot(east - wind[0], north - wind[1])
    return wind[0] + (east - wind[0]) * share, wind[1] + (north - wind[1]) * share
