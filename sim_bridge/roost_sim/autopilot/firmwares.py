"""The personality for each `firmware` of a mission."""

from roost_sim.autopilot.arducopter import ArduCopter

FIRMWARES = {"ardupilot": ArduCopter}
