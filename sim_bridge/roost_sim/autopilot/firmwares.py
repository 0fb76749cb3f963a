"""The personality for each `firmware` of a mission."""

from roost_sim.autopilot.arducopter import ArduCopter
from roost_sim.autopilot.px4 import Px4

FIRMWARES: dict[str, type[ArduCopter] | type[Px4]] = {"ardupilot": ArduCopter, "px4": Px4}
