"""What an aircraft can do, and the margins that routes keep because of it."""

from typing import Literal

from msgspec import Struct

from roost_protocol.flight.curves import Curve
from roost_protocol.flight.power import Power
from roost_protocol.flight.vectors import Vec, across

Chemistry = Literal["lipo", "lihv", "li-ion", "lifepo4"]

CLIMB = 2.2  # m/s; both firmwares allow 2.5 or more by default
DESCENT = 1.35  # m/s; both allow 1.5
TOUCHDOWN = 0.5  # m/s, the firmware's own last descent
ACCELERATION = 1.8  # m/s²; both allow 2.5 or more
CRUISE_SHARE = 0.95  # of the airspeed; the rest is for catching up
SMOOTHING = 2.0  # s over which the agent spreads each change of velocity
LONGEST_COAST = 1.0  # s for which an autopilot may fly on after its last setpoint
BRAKING = 2.5  # m/s², when it then stops, or a pilot stops it
BLIND_DESCENTS = {"ardupilot": (4.0, 1.5), "px4": (0.5, 0.7)}  # with no position: s before it begins, and m/s
SLOW_BELOW = 10.0  # m, under which that landing slows to a touchdown
WIDEST_OFFSET = 0.65  # of the room between two routes, for an aircraft that stands aside for another

REPORT_AT_REST = 1.0  # s at least between the reports of one that stands ready with no order
REPORT_EVERY = 0.5  # s, unless the mission says otherwise

MOST_CELLS = 24  # in series

LAUNCH_HEIGHT = 5.0  # the firmware's own take-off ends here
LAUNCH_TIME = 10.0  # to arm and get there, which takes both firmwares 9 s or more
LAND_HEIGHT = 8.0  # the firmware's own landing begins here
LAND_TIME = LAND_HEIGHT / TOUCHDOWN + 5.0


class Extent(Struct, frozen=True):
    """A cylinder round a point: its radius and half its height."""

    horizontal: float
    vertical: float

    def gap(self, a: Vec, b: Vec) -> float:
        """Between two points, in cylinders of this size: under 1 if each is inside the other's."""
        return max(across(a, b) / self.horizontal, abs(a[2] - b[2]) / self.vertical)


SEPARATION = Extent(10.0, 5.0)  # unless the mission says otherwise
CLEAR_OF_TRAFFIC = Extent(200.0, 40.0)  # from an aircraft that is not ours


class Airframe(Struct, frozen=True):
    speed: float  # greatest airspeed
    endurance: float  # seconds in the air, from full to empty, with today's payload and cold
    reserve: float  # charge left at landing, at least
    accuracy: Extent = Extent(2.0, 1.5)
    cells: int | None = None  # in series in its pack
    radio: bool = True  # whether a pilot takes over with sticks, and not only by modes from a ground station
    chemistry: Chemistry | None = None
    power: Power | None = None  # None: `endurance` allows for all but following the ground up
    gauge: Curve = ()  # the charge at each reading, of a gauge that goes by voltage
    longest: float | None = None  # times `endurance`, after which a pack is at its reserve whatever that gauge reads
    usable: float = 1.0  # the share of its capacity that the pack gives in today's cold

    @property
    def tube(self) -> Extent:
        """How far it may truly be from its route: its position error, plus tracking and clock error."""
        return Extent(self.accuracy.horizontal + 2.0, self.accuracy.vertical + 1.0)

    @property
    def on_pad(self) -> float:
        """How far from its pad it may seem to stand: it landed with one error, and now has another."""
        return 2 * self.accuracy.horizontal + 1.0

    @property
    def half_usable(self) -> float:
        """The charge halfway between full and the reserve."""
        return (1 + self.reserve) / 2

    def cruise(self, wind: float) -> float:
        """The ground speed that it can hold in any direction, with some left for catching up."""
        return CRUISE_SHARE * (self.speed - wind)
