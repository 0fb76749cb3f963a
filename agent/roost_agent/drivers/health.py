"""What live telemetry says against a launch."""

from pymavlink.dialects.v20 import all as mavlink

from roost_agent.chemistry import Cell
from roost_agent.drivers.preflight import Preflight
from roost_agent.drivers.readings import UNKNOWN, Readings
from roost_agent.drivers.setup.firmware import Firmware

STALE = "telemetry arrives late; the port is too slow for all that the autopilot sends"

_BELOW_EMPTY, _ABOVE_CHARGED = 0.27, 0.25  # V a cell, beyond which the count of cells must be wrong
_FULLEST_LIPO = 4.3
_FULL_LIFEPO4 = 3.25, 3.45
_WRAP = 65.536  # V
_FEWEST_SATELLITES = 6
_WORST_HDOP = 2.5


def ailments(now: float, readings: Readings, firmware: Firmware, preflight: Preflight) -> list[str]:
    if readings.latency.is_port_slow:
        return [STALE]
    found = []
    if fault := _position_fault(now, readings):
        found.append(fault)
    if not tells_charge(now, readings, preflight):
        found.append(
            "no battery reading; the autopilot must give the charge left, or the voltage of a pack with stated `cells`"
        )
        return found
    if preflight.needs and not preflight.findings():
        if fault := _pack_fault(readings, preflight, firmware, now):
            found.append(fault)
        has_radio = readings.sensors_healthy & mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
        if preflight.needs.airframe.radio and firmware.ignores_joysticks and not has_radio:
            found.append(
                f"no radio control is heard, and {firmware.title} ignores a ground station's joystick while it watches "
                "the agent; switch the transmitter on, or give the fleet `take_over: ground_station`"
            )
    checked = firmware.always_checks_prearm or readings.sensors_enabled & mavlink.MAV_SYS_STATUS_PREARM_CHECK
    if checked and not readings.sensors_healthy & mavlink.MAV_SYS_STATUS_PREARM_CHECK:
        found.append(readings.explained(now, "pre-arm checks fail"))
    return found


def tells_charge(now: float, readings: Readings, preflight: Preflight) -> bool:
    if readings.gives_percentage:
        return readings.charge(now) is not None
    return readings.has_status(now) and readings.volts is not None and preflight.cells is not None


def cell_volts(volts: float, cells: int, kind: Cell) -> float:
    """The message's field wraps round, from 16 cells up."""
    return (volts + _WRAP if (volts + _WRAP) / cells <= kind.charged + _ABOVE_CHARGED else volts) / cells


def _pack_fault(readings: Readings, preflight: Preflight, firmware: Firmware, now: float) -> str | None:
    """The count is never guessed: at almost any voltage, a full pack could be a flat one of more cells."""
    volts, cells, kind = readings.volts, preflight.cells, preflight.cell
    if volts is None:
        return None
    if cells is None:
        return (
            "the pack's voltage cannot be judged without its number of cells; "
            f"give the fleet `cells`, or set {firmware.cells_parameter}"
        )
    cell, most = cell_volts(volts, cells, kind), kind.charged + _ABOVE_CHARGED
    if not kind.resting[0][0] - _BELOW_EMPTY <= cell <= most:
        return f"the pack has {volts:.0f} V, which is too {'much' if cell > most else 'little'} for {cells} cells"
    if preflight.needs and preflight.needs.airframe.chemistry:
        return None
    if cell > _FULLEST_LIPO:
        return f"a cell has {cell:.2f} V, which is too much for LiPo; give the fleet its `chemistry`, such as `lihv`"
    if _FULL_LIFEPO4[0] <= cell <= _FULL_LIFEPO4[1] and readings.charge(now) == 1:
        return f"a cell has {cell:.2f} V, so it is a flat LiPo or a full LiFePO4; give the fleet its `chemistry`"
    return None


def _position_fault(now: float, readings: Readings) -> str | None:
    gps = readings.gps(now)
    if readings.fix(now) is None:
        return "no position fix"
    if not readings.is_vouched_for(now):
        return "no word from the position estimator"
    if gps is None:
        return "no word from the GPS receiver"
    if gps.fix_type < mavlink.GPS_FIX_TYPE_3D_FIX:
        found = "only a 2D fix" if gps.fix_type == mavlink.GPS_FIX_TYPE_2D_FIX else "no fix"
        return f"poor position: the GPS has {found}; it needs a 3D fix"
    if gps.satellites_visible < _FEWEST_SATELLITES:
        return f"poor position: {gps.satellites_visible} satellites; it needs {_FEWEST_SATELLITES} or more"
    if _WORST_HDOP * 100 < gps.eph < UNKNOWN:
        return f"poor position: HDOP is {gps.eph / 100:g}; it must be {_WORST_HDOP} or less"
    return None
