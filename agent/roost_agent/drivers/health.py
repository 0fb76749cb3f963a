"""What live telemetry says against a launch."""

from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.readings import UNKNOWN, Readings

_FEWEST_SATELLITES = 6
_WORST_HDOP = 2.5
_CELL_COUNTS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14)
_FULLEST_CELL = 4.4  # V
_NEARLY_FULL, _NEARLY_FULL_CELL = 0.9, 3.9  # a resting lithium cell under this voltage is a third empty or more


def ailments(now: float, readings: Readings, *, always_checks_prearm: bool) -> list[str]:
    found = []
    if fault := _position_fault(now, readings):
        found.append(fault)
    charge = readings.charge(now)
    if charge is None:
        found.append("no battery reading; the autopilot must give the charge left, in per cent")
        return found
    if charge >= _NEARLY_FULL and (fault := _pack_fault(charge, readings.millivolts)):
        found.append(fault)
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


def _pack_fault(charge: float, millivolts: int) -> str | None:
    """An autopilot that counts charge down from its boot calls any pack full. The fewest cells flatter it most."""
    if not 0 < millivolts < UNKNOWN:
        return None
    volts = millivolts / 1000
    for cells in _CELL_COUNTS:
        if volts <= cells * _FULLEST_CELL:
            if volts >= cells * _NEARLY_FULL_CELL:
                return None
            return (
                f"the battery reads {charge:.0%} but has only {volts:.1f} V; "
                f"a full pack of {cells} cells has over {cells * _NEARLY_FULL_CELL:.1f} V"
            )
    return None
