"""What live telemetry says against a launch."""

from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.readings import UNKNOWN, Readings

_FEWEST_SATELLITES = 6
_WORST_HDOP = 2.5


def ailments(now: float, readings: Readings, *, always_checks_prearm: bool) -> list[str]:
    found = []
    if fault := _position_fault(now, readings):
        found.append(fault)
    if readings.charge(now) is None:
        found.append("no battery reading; the autopilot must give the charge left, in per cent")
        return found
    checked = always_checks_prearm or readings.sensors_enabled & mavlink.MAV_SYS_STATUS_PREARM_CHECK
    if checked and not readings.sensors_healthy & mavlink.MAV_SYS_STATUS_PREARM_CHECK:
        found.append(readings.explained(now, "pre-arm checks fail"))
    return found


def _position_fault(now: float, readings: Readings) -> str | None:
    gps = readings.gps(now)
    if readings.fix(now) is None:
        return "no position fix"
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
