"""How ArduCopter must be set up."""

import math

from pymavlink.dialects.v20 import all as mavlink

from roost_agent.chemistry import CELLS, Cell
from roost_agent.drivers.base import Needs
from roost_agent.drivers.outgoing import AGENT_SYSTEM, Command
from roost_agent.drivers.setup import rules
from roost_agent.drivers.setup.firmware import FenceSwitch, Firmware
from roost_agent.drivers.setup.rules import INT8, INT16, INT32, REAL, Name, Rule, Values, between, one_of, speed_limit
from roost_protocol.flight.config import CLIMB, DESCENT, LONGEST_COAST, TOUCHDOWN

_CM, _MS = 100, 1000
_CEILING, _CIRCLE, _POLYGONS, _FLOOR = 1, 2, 4, 8  # bits of FENCE_TYPE
_FENCE_TYPE, _FENCE_ENABLE = Name("FENCE_TYPE", INT8), Name("FENCE_ENABLE", INT8)
_FULL_CELL_DOUBT = 0.2  # V

_RULES = (
    one_of((Name("FS_GCS_ENABLE", INT8),), {1: "RTL"}, rules.AGENT_DEAD),
    rules.agents_leave(Name("FS_GCS_TIMEOUT")),
    one_of(
        (Name("SYSID_MYGCS", INT16), Name("MAV_GCS_SYSID", INT16)),
        {AGENT_SYSTEM: "the agent"},
        "so that the failsafe watches the agent",
    ),
    one_of((Name("SYSID_ENFORCE", INT8),), {0: "off"}, "so that a ground station is still obeyed", required=False),
    between((Name("GUID_TIMEOUT"),), 0.5, LONGEST_COAST, LONGEST_COAST, rules.STOPS, required=False),
    speed_limit((Name("WPNAV_SPEED_UP", REAL, _CM), Name("WP_SPD_UP")), CLIMB, 2.5),
    speed_limit((Name("WPNAV_SPEED_DN", REAL, _CM), Name("WP_SPD_DN")), DESCENT, 1.5),
    speed_limit((Name("LAND_SPEED", INT16, _CM), Name("LAND_SPD_MS")), TOUCHDOWN, TOUCHDOWN),
    one_of((Name("FENCE_ACTION", INT8),), {1: "RTL"}, "so that a breach brings the aircraft home", required=False),
    one_of((Name("FS_EKF_ACTION", INT8),), {1: "Land", 3: "Land always"}, rules.NO_HOVER),
    one_of((Name("BATT_FS_CRT_ACT", INT8),), {1: "Land", 2: "RTL"}, rules.NO_HOVER),
    one_of((Name("RTL_ALT_FINAL", INT16, _CM), Name("RTL_ALT_FINAL_M")), {0: "land"}, rules.NO_HOVER),
    between((Name("RTL_LOIT_TIME", INT32, _MS),), 0, rules.LONGEST_WAIT, 2, rules.NO_HOVER, required=False),
    *rules.read_only("BATT_CRT_MAH", "MOT_BAT_VOLT_MAX", "FENCE_TYPE", "FENCE_ENABLE", "FENCE_AUTOENABLE", "OA_TYPE"),
)
_PLANS_ITS_RETURN = one_of(
    (Name("OA_TYPE", INT8),),
    {2: "Dijkstra", 3: "Dijkstra with BendyRuler"},
    "so that the autopilot's own return goes round the zones; then reboot it",
    required=False,
)


def _site_rules(needs: Needs, values: Values) -> tuple[Rule, ...]:
    speed, cell = needs.airframe.speed, CELLS[needs.airframe.chemistry]
    found = [
        rules.return_height((Name("RTL_ALT", INT32, _CM), Name("RTL_ALT_M")), needs),
        speed_limit((Name("WPNAV_SPEED", REAL, _CM), Name("WP_SPD")), 0, 1.25 * speed),
    ]
    if not values.get("BATT_CRT_MAH"):
        found += _voltage_rules(needs.airframe.cells or _cells(values, cell), cell, values.get("BATT_CRT_VOLT", 0.0))
    if needs.zones.bars_straight_ways:
        found.append(_PLANS_ITS_RETURN)
    if not values or _owners_fences(values) & _CEILING:
        best = math.ceil(needs.highest + rules.CEILING_ROOM)
        found.append(between((Name("FENCE_ALT_MAX"),), needs.highest, math.inf, best, rules.ROUTES_FIRST))
    return tuple(found)


def _voltage_rules(cells: int | None, cell: Cell, critical: float) -> tuple[Rule, Rule]:
    best, best_low = (round(cells * volts, 1) if cells else None for volts in (cell.critical, cell.critical + 0.1))
    acts, arms = "or BATT_CRT_MAH must be, so that the battery failsafe acts", "or the pre-arm checks fail"
    return (
        Rule((Name("BATT_CRT_VOLT"),), lambda volts: volts > 0, "above 0", (), acts, best),
        Rule((Name("BATT_LOW_VOLT"),), lambda low: not 0 < low <= critical, "above BATT_CRT_VOLT", (), arms, best_low),
    )


def _fence_switch(needs: Needs, values: Values) -> FenceSwitch:
    """The owner's fences stay, but for a circle whose place the mission's fence takes."""
    if not needs.has_zones:
        why = "since an empty fence fails the pre-arm checks"
        return FenceSwitch((rules.assigned(_FENCE_ENABLE, 0, why),) if values.get("FENCE_TYPE") == _POLYGONS else ())
    kept = _owners_fences(values) & (_CEILING | _FLOOR | (0 if needs.zones.fence else _CIRCLE))
    settings = (
        rules.assigned(_FENCE_TYPE, kept | _POLYGONS, "so that the polygons count"),
        rules.assigned(_FENCE_ENABLE, 1, "so that the fence acts"),
    )
    # From 4.6, a kind of fence that is added while FENCE_ENABLE is 1 stays off until this command or a reboot.
    return FenceSwitch(settings, Command(mavlink.MAV_CMD_DO_FENCE_ENABLE, (1, kept & ~_FLOOR | _POLYGONS)))


def _owners_fences(values: Values) -> int:
    is_on = values.get("FENCE_ENABLE") or values.get("FENCE_AUTOENABLE")
    kinds = values.get("FENCE_TYPE", 0)
    return int(kinds) if is_on and math.isfinite(kinds) else 0


def _cells(values: Values, cell: Cell) -> int | None:
    """Tuning sets the top of the motors' voltage compensation to that of a full pack."""
    volts = values.get("MOT_BAT_VOLT_MAX", 0.0)
    cells = int(volts / (cell.charged - _FULL_CELL_DOUBT / 4)) if math.isfinite(volts) else 0
    return cells if cells > 0 and volts / cells <= cell.charged + _FULL_CELL_DOUBT else None


ARDUCOPTER = Firmware(
    name="ardupilot",
    title="ArduCopter",
    autopilot=mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA,
    oldest=(4, 1),
    watches=mavlink.MAV_TYPE_ONBOARD_CONTROLLER,  # any type will do: it goes by the system id
    bytewise_integers=False,
    always_checks_prearm=False,
    ignores_joysticks=True,
    counts_charge_down=True,
    vets_fence_by_home=False,
    estimator_report=mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT,
    wind_report=mavlink.MAVLINK_MSG_ID_WIND,
    rules=_RULES,
    site_rules=_site_rules,
    fence_switch=_fence_switch,
    cells=_cells,
    cells_parameter="MOT_BAT_VOLT_MAX",
    full_cell=lambda _: math.inf,
)
