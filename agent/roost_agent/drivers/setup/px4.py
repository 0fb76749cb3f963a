"""How PX4 must be set up."""

import math

from pymavlink.dialects.v20 import all as mavlink

from roost_agent.chemistry import Cell
from roost_agent.drivers.base import Needs
from roost_agent.drivers.setup import rules
from roost_agent.drivers.setup.firmware import FenceSwitch, Firmware
from roost_agent.drivers.setup.rules import INT32, Name, Names, Rule, Values, between, one_of, speed_limit
from roost_protocol.flight.config import CLIMB, DESCENT, LONGEST_COAST, MOST_CELLS, TOUCHDOWN

_OFFBOARD_EXCEPTED = 4  # a bit of COM_DLL_EXCEPT
_NO_STICKS = 4
_LEAST_THRESHOLD = 0.05  # that it takes for a critical charge
_LEAST_FULL_CELL, _FULL_CELL = 4.0, 4.2  # V
_CUTS_SHORT = "or the autopilot turns home with charge to spare"


def _whole(name: str) -> Names:
    return (Name(name, INT32),)


_RULES = (
    one_of(_whole("COM_OBL_RC_ACT"), {5: "Hold"}, "so that the aircraft hovers while its agent restarts"),
    one_of(_whole("NAV_DLL_ACT"), {2: "Return"}, rules.AGENT_DEAD),
    rules.agents_leave(Name("COM_DL_LOSS_T", INT32)),
    between((Name("COM_OF_LOSS_T"),), 0.5, LONGEST_COAST, 1, rules.STOPS, required=False),
    Rule(
        _whole("COM_DLL_EXCEPT"),
        lambda bits: not int(bits) & _OFFBOARD_EXCEPTED,
        "without bit 2 (Offboard)",
        (),
        rules.AGENT_DEAD,
        best=0,
        required=False,
    ),
    speed_limit((Name("MPC_Z_VEL_MAX_UP"),), CLIMB, 3.0),
    speed_limit((Name("MPC_Z_VEL_MAX_DN"),), DESCENT, 1.5),
    speed_limit((Name("MPC_LAND_SPEED"),), TOUCHDOWN, 0.7),
    one_of(_whole("GF_ACTION"), {3: "Return"}, "so that a breach brings the aircraft home"),
    one_of(_whole("COM_LOW_BAT_ACT"), {3: "Return, then land", 2: "Land"}, rules.NO_HOVER),
    one_of(_whole("NAV_RCL_ACT"), {2: "Return", 3: "Land"}, rules.NO_HOVER, required=False),
    one_of(_whole("RTL_TYPE"), {0: "straight home"}, rules.TO_THE_PAD),
    between((Name("RTL_LAND_DELAY"),), 0, rules.LONGEST_WAIT, 0, rules.NO_HOVER),
    *rules.read_only("BAT1_N_CELLS", "BAT1_V_CHARGED", "COM_FLTT_LOW_ACT"),
)
_HAS_STICKS = Rule(
    _whole("COM_RC_IN_MODE"),
    lambda mode: mode != _NO_STICKS,
    "other than 4",
    (),
    "so that a pilot's sticks work; or give the fleet `take_over: ground_station`",
    best=3,
    required=False,
)


def _site_rules(needs: Needs, values: Values) -> tuple[Rule, ...]:
    airframe = needs.airframe
    found = [
        rules.return_height((Name("RTL_RETURN_ALT"),), needs),
        speed_limit((Name("MPC_XY_VEL_MAX"),), airframe.speed, 1.25 * airframe.speed),
        Rule(
            (Name("GF_MAX_VER_DIST"),),
            lambda height: height <= 0 or height >= needs.highest,
            "0 or at least {}",
            (needs.highest,),
            rules.ROUTES_FIRST,
            best=math.ceil(needs.highest + rules.CEILING_ROOM),
            required=False,
        ),
    ]
    critical = max(_LEAST_THRESHOLD, airframe.reserve)
    found.append(between((Name("BAT_CRIT_THR"),), 0, critical, min(0.07, critical), _CUTS_SHORT, required=False))
    if airframe.radio:
        found.append(_HAS_STICKS)
    # It returns when its time left nears that of its own return, plus a margin. Our reserve must be the larger.
    if values.get("COM_FLTT_LOW_ACT") not in (0, 1):
        margin = math.floor(airframe.reserve * airframe.endurance / 4)
        found += (
            between(_whole("RTL_TIME_MARGIN"), 0, margin, min(margin, 100), _CUTS_SHORT, required=False),
            speed_limit((Name("MPC_XY_CRUISE"),), 0.8 * airframe.speed, 0.9 * airframe.speed, _CUTS_SHORT),
        )
    return tuple(found)


def _cells(values: Values, _: Cell) -> int | None:
    cells = values.get("BAT1_N_CELLS", 0)
    return int(cells) if 1 <= cells <= MOST_CELLS else None


def _full_cell(values: Values) -> float:
    """A lower setting is no full lithium cell, whatever the autopilot calls it."""
    volts = values.get("BAT1_V_CHARGED", _FULL_CELL)
    return volts if _LEAST_FULL_CELL <= volts < _FULL_CELL else _FULL_CELL


PX4_FIRMWARE = Firmware(
    name="px4",
    title="PX4",
    autopilot=mavlink.MAV_AUTOPILOT_PX4,
    oldest=(1, 14),
    watches=mavlink.MAV_TYPE_GCS,  # the loss of an onboard computer only warns
    bytewise_integers=True,
    always_checks_prearm=True,
    ignores_joysticks=False,
    counts_charge_down=False,
    vets_fence_by_home=True,
    estimator_report=mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS,
    wind_report=mavlink.MAVLINK_MSG_ID_WIND_COV,
    rules=_RULES,
    site_rules=_site_rules,
    fence_switch=lambda _needs, _values: FenceSwitch(),
    cells=_cells,
    cells_parameter="BAT1_N_CELLS",
    full_cell=_full_cell,
)
