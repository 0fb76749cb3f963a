"""ArduCopter's parameters, under the names and in the units of each release."""

from collections.abc import Mapping

from roost_sim.autopilot.headroom import Headroom
from roost_sim.autopilot.parameters import INT8, INT16, INT32, REAL, Parameters
from roost_sim.autopilot.port import Port
from roost_sim.world.pack import HOVER_AMPS, Pack

_FACTORY: dict[str, tuple[int, float]] = {
    "SYSID_THISMAV": (INT16, 1),
    "SYSID_MYGCS": (INT16, 255),
    "SYSID_ENFORCE": (INT8, 0),
    "FS_GCS_ENABLE": (INT8, 0),
    "FS_GCS_TIMEOUT": (REAL, 5),
    "FS_OPTIONS": (INT32, 16),
    "FS_THR_ENABLE": (INT8, 1),
    "FS_EKF_ACTION": (INT8, 1),
    "BATT_FS_LOW_ACT": (INT8, 0),
    "BATT_FS_CRT_ACT": (INT8, 0),
    "BATT_LOW_VOLT": (REAL, 10.5),
    "BATT_CRT_VOLT": (REAL, 0),
    "BATT_CRT_MAH": (REAL, 0),
    "BATT_LOW_TIMER": (INT8, 10),
    "MOT_BAT_VOLT_MAX": (REAL, 0),
    "EK3_DRAG_MCOEF": (REAL, 0),
    "OA_TYPE": (INT8, 0),
    "OA_MARGIN_MAX": (REAL, 5),
    "FENCE_ENABLE": (INT8, 0),
    "FENCE_AUTOENABLE": (INT8, 0),
    "FENCE_TYPE": (INT8, 7),
    "FENCE_ACTION": (INT8, 1),
    "FENCE_ALT_MAX": (REAL, 100),
    "FENCE_RADIUS": (REAL, 300),
    "FENCE_MARGIN": (REAL, 2),
    "RALLY_LIMIT_KM": (REAL, 0.3),
    "RALLY_INCL_HOME": (INT8, 1),
    "GUID_TIMEOUT": (REAL, 3),
    "DISARM_DELAY": (INT8, 10),
    "WPNAV_SPEED": (REAL, 1000),
    "WPNAV_SPEED_UP": (REAL, 250),
    "WPNAV_SPEED_DN": (REAL, 150),
    "WPNAV_ACCEL": (REAL, 250),
    "LAND_SPEED": (INT16, 50),
    "RTL_ALT": (INT32, 1500),
    "RTL_ALT_FINAL": (INT16, 0),
    "RTL_LOIT_TIME": (INT32, 5000),
}
_FOR_ROOST = {"SYSID_MYGCS": 253, "FS_GCS_ENABLE": 1, "FS_GCS_TIMEOUT": 45, "BATT_FS_CRT_ACT": 1, "GUID_TIMEOUT": 1}
_DIJKSTRA = 2
_CRITICAL_CHARGE = 0.03

_RENAMING_RELEASE = (4, 7)
_RENAMED = {"SYSID_THISMAV": "MAV_SYSID", "SYSID_MYGCS": "MAV_GCS_SYSID"}
_RENAMED_TO_METRES = {
    "WPNAV_SPEED": "WP_SPD",
    "WPNAV_SPEED_UP": "WP_SPD_UP",
    "WPNAV_SPEED_DN": "WP_SPD_DN",
    "WPNAV_ACCEL": "WP_ACC",
    "LAND_SPEED": "LAND_SPD_MS",
    "RTL_ALT": "RTL_ALT_M",
    "RTL_ALT_FINAL": "RTL_ALT_FINAL_M",
}


def voltage_limits(pack: Pack) -> dict[str, float]:
    critical = pack.cell(_CRITICAL_CHARGE, HOVER_AMPS * pack.laden)
    cell = {"MOT_BAT_VOLT_MAX": pack.charged, "BATT_LOW_VOLT": critical + 0.1, "BATT_CRT_VOLT": critical}
    return {name: round(pack.cells * volts, 1) for name, volts in cell.items()}


class CopterParameters(Parameters):
    def __init__(
        self, port: Port, release: tuple[int, int], pack: Pack, headroom: Headroom | None, *, factory: bool
    ) -> None:
        self._renamed = _RENAMED | _RENAMED_TO_METRES if release >= _RENAMING_RELEASE else {}
        changes: dict[str, float] = {"SYSID_THISMAV": port.system}
        if not factory:
            changes |= _FOR_ROOST | voltage_limits(pack)
        if headroom and not factory:
            changes |= {"RTL_ALT": headroom.return_height * 100, "FENCE_ALT_MAX": headroom.fence_height}
            changes["OA_TYPE"] = _DIJKSTRA * headroom.has_obstacles
        table = {}
        for name, (kind, default) in _FACTORY.items():
            value = changes.get(name, default)
            in_metres = name in self._renamed and name in _RENAMED_TO_METRES
            table[self._renamed.get(name, name)] = (REAL, value / 100) if in_metres else (kind, value)
        super().__init__(port, table, {}, bytewise=False)

    def settings(self) -> Mapping[str, float]:
        """By the older names, but with metres for centimetres."""
        return {
            name: self.values[self._renamed[name]]
            if name in self._renamed
            else self.values[name] / (100 if name in _RENAMED_TO_METRES else 1)
            for name in _FACTORY
        }
