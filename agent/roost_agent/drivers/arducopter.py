"""Flies ArduCopter in GUIDED."""

from collections.abc import Mapping

from msgspec.structs import replace
from pymavlink.dialects.v20 import all as mavlink
from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.drivers.base import DriverMemory, Setpoint, TakeOff, Want
from roost_agent.drivers.commands import Answer, Exchange
from roost_agent.drivers.firmware import LONGEST_HOVER, SHORTEST_HOVER, Firmware
from roost_agent.drivers.multirotor import FLYING, NO_MEMORY, Multirotor
from roost_agent.drivers.outgoing import AGENT_SYSTEM, Command
from roost_agent.drivers.parameters import Name, Rule, assigned, between, one_of, speed_limit
from roost_protocol.config import CLIMB, DESCENT, TOUCHDOWN
from roost_protocol.vectors import ZERO

_GUIDED, _LAND = 4, 9
_GROUND_SPEED, _SAME_THROTTLE = 1, -1
_POLYGONS_ONLY = 4
_CM = 100

_RULES = (
    one_of(["FS_GCS_ENABLE"], {1: "RTL"}, "so that the aircraft returns if its agent dies"),
    between("FS_GCS_TIMEOUT", SHORTEST_HOVER, LONGEST_HOVER, "so that an agent has about 45 s to restart"),
    one_of(["MAV_GCS_SYSID", "SYSID_MYGCS"], {AGENT_SYSTEM: "the agent"}, "so that the failsafe watches the agent"),
    between("GUID_TIMEOUT", 1, 5, "so that the aircraft stops when setpoints do", required=False),
    speed_limit((Name("WP_SPD_UP"), Name("WPNAV_SPEED_UP", _CM)), CLIMB),
    speed_limit((Name("WP_SPD_DN"), Name("WPNAV_SPEED_DN", _CM)), DESCENT),
    speed_limit((Name("LAND_SPD_MS"), Name("LAND_SPEED", _CM)), TOUCHDOWN),
)
_FENCE_ON = (
    assigned("FENCE_TYPE", _POLYGONS_ONLY, "for polygons with no circle and no ceiling"),
    assigned("FENCE_ENABLE", 1, "so that the fence acts"),
    Rule((Name("FENCE_ACTION"),), bool, "other than 0", (), "so that the fence acts", required=False),
)
_FENCE_OFF = (assigned("FENCE_ENABLE", 0, "since an empty fence fails the pre-arm checks"),)
_FENCE_UNREAD = (Rule((Name("FENCE_TYPE"),), lambda _: True, "", (), "", required=False),)


def _fence_rules(zones: bool, values: Mapping[str, float]) -> tuple[Rule, ...]:
    """With no zones, a circle or a ceiling is the owner's own, and stays."""
    if zones:
        return _FENCE_ON
    return _FENCE_OFF if values.get("FENCE_TYPE") == _POLYGONS_ONLY else _FENCE_UNREAD


class ArduCopter(Multirotor):
    FIRMWARE = Firmware(
        name="ardupilot",
        title="ArduCopter",
        autopilot=mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA,
        oldest=(4, 1),
        watches=mavlink.MAV_TYPE_ONBOARD_CONTROLLER,  # any type will do: it goes by the system id
        bytewise_integers=False,
        always_checks_prearm=False,
        rules=_RULES,
        return_height=(Name("RTL_ALT_M"), Name("RTL_ALT", _CM)),
        fence_rules=_fence_rules,
    )
    STEERED_MODE = Command(mavlink.MAV_CMD_DO_SET_MODE, (mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, _GUIDED), _GUIDED)
    LAUNCH_MODE = STEERED_MODE
    LAND = Command(mavlink.MAV_CMD_NAV_LAND, mode=_LAND)

    def __init__(self, memory: DriverMemory = NO_MEMORY) -> None:
        super().__init__(memory)
        self._speed: Command | None = None
        self._speed_due = self._streaming = False

    def _launch(self, now: float, want: TakeOff) -> Command | None:
        self._speed = Command(mavlink.MAV_CMD_DO_CHANGE_SPEED, (_GROUND_SPEED, want.speed, _SAME_THROTTLE))
        self._speed_due, self._streaming = True, False
        return super()._launch(now, want)

    def _take_off(self) -> Command:
        """Its height is above home, which has just been set level with the pad."""
        return Command(mavlink.MAV_CMD_NAV_TAKEOFF, (0, 0, 0, 0, 0, 0, self._climb_height))

    def _setpoint(self, now: float, want: Want) -> Setpoint | None:
        """None during the climb, which a setpoint would cancel."""
        if self._phase is not FLYING or self._taken_over or not isinstance(want, Setpoint):
            return None
        if not self._streaming:
            # The first setpoint starts another controller, which goes back to the default speed limit.
            self._streaming = self._speed_due = True
            self._exchange = Exchange()
        # It smooths setpoints itself, and would go on speeding up after a dead agent's last one.
        return want if want.acceleration == ZERO else replace(want, acceleration=ZERO)

    def _in_flight(self, want: Want) -> Command | None:
        return self._speed if self._speed_due else None

    def _awaits_agent(self, beat: MAVLink_message) -> bool:
        return bool(beat.custom_mode == _GUIDED)

    def _regain(self) -> None:
        super()._regain()
        self._streaming = False

    def _note_answer(self, now: float, answer: Answer) -> None:
        if answer.command.id == mavlink.MAV_CMD_DO_CHANGE_SPEED:
            self._speed_due = False
        else:
            super()._note_answer(now, answer)
