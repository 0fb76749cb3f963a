"""PX4's parameters."""

from roost_sim.autopilot.headroom import Headroom
from roost_sim.autopilot.parameters import INT32, REAL, Parameters, Table
from roost_sim.autopilot.port import Port
from roost_sim.world.aircraft import Aircraft

_FACTORY: Table = {
    "MAV_SYS_ID": (INT32, 1),
    "COM_OF_LOSS_T": (REAL, 1),
    "COM_OBL_RC_ACT": (INT32, 0),
    "COM_DL_LOSS_T": (INT32, 10),
    "COM_DLL_EXCEPT": (INT32, 0),
    "NAV_DLL_ACT": (INT32, 0),
    "COM_FAIL_ACT_T": (REAL, 5),
    "COM_RC_IN_MODE": (INT32, 3),
    "COM_RC_OVERRIDE": (INT32, 1),
    "COM_RCL_EXCEPT": (INT32, 0),
    "NAV_RCL_ACT": (INT32, 2),
    "COM_LOW_BAT_ACT": (INT32, 0),
    "COM_FLTT_LOW_ACT": (INT32, 3),
    "BAT1_N_CELLS": (INT32, 0),
    "BAT1_V_CHARGED": (REAL, 4.05),
    "EKF2_DRAG_CTRL": (INT32, 0),
    "BAT_LOW_THR": (REAL, 0.15),
    "BAT_CRIT_THR": (REAL, 0.07),
    "BAT_EMERGEN_THR": (REAL, 0.05),
    "COM_DISARM_LAND": (REAL, 2),
    "COM_DISARM_PRFLT": (REAL, 10),
    "GF_ACTION": (INT32, 2),
    "GF_MAX_HOR_DIST": (REAL, 0),
    "GF_MAX_VER_DIST": (REAL, 0),
    "MIS_TAKEOFF_ALT": (REAL, 2.5),
    "RTL_RETURN_ALT": (REAL, 60),
    "RTL_LAND_DELAY": (REAL, 0),
    "RTL_TYPE": (INT32, 0),
    "RTL_TIME_FACTOR": (REAL, 1.1),
    "RTL_TIME_MARGIN": (INT32, 100),
    "MPC_XY_VEL_MAX": (REAL, 12),
    "MPC_XY_CRUISE": (REAL, 5),
    "MPC_Z_VEL_MAX_UP": (REAL, 3),
    "MPC_Z_VEL_MAX_DN": (REAL, 1.5),
    "MPC_TKO_SPEED": (REAL, 1.5),
    "MPC_LAND_SPEED": (REAL, 0.7),
}
_FOR_ROOST = {"COM_OBL_RC_ACT": 5, "COM_DL_LOSS_T": 45, "NAV_DLL_ACT": 2, "GF_ACTION": 3, "COM_LOW_BAT_ACT": 3}
_LEAST_THRESHOLD = 0.05


def px4_parameters(port: Port, aircraft: Aircraft, headroom: Headroom | None, *, factory: bool) -> Parameters:
    changes: dict[str, float] = {"MAV_SYS_ID": port.system}
    if not factory:
        airframe = aircraft.airframe
        changes |= {
            **_FOR_ROOST,
            "BAT1_N_CELLS": aircraft.pack.cells,
            "BAT1_V_CHARGED": aircraft.pack.at_rest(1.0),
            "BAT_CRIT_THR": max(_LEAST_THRESHOLD, min(_FACTORY["BAT_CRIT_THR"][1], airframe.reserve)),
            # No command raises the limit in OFFBOARD, so the parameter has to suit the airframe.
            "MPC_XY_VEL_MAX": max(_FACTORY["MPC_XY_VEL_MAX"][1], airframe.speed),
            "MPC_XY_CRUISE": airframe.speed,
            "RTL_TIME_MARGIN": min(_FACTORY["RTL_TIME_MARGIN"][1], int(airframe.reserve * airframe.endurance / 5)),
        }
        if headroom:
            changes["RTL_RETURN_ALT"] = headroom.return_height
    return Parameters(port, _FACTORY, changes, bytewise=True)
