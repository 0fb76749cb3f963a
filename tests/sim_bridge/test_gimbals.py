"""How each built-in autopilot answers the gimbal manager's commands."""

from math import degrees, nan

import pytest

from roost_sim.autopilot.commands import ACCEPTED, DENIED, FAILED
from roost_sim.autopilot.gimbal_managers import copter_manager, px4_manager
from roost_sim.autopilot.pointing import NOBODY, Pointing
from tests.sim_bridge.bench import command_message

AIM, CONFIGURE = command_message(1000, -120, 0, nan, nan, 12, system=1), 1001
SENDER = AIM.get_srcSystem(), AIM.get_srcComponent()


def test_arducopter_aims_for_anyone_at_its_own_pace_and_within_its_stops():
    pointing = Pointing()
    assert copter_manager(pointing, AIM, 10.0) == ACCEPTED
    for now, tilt in ((10.5, -45), (12.0, -90)):
        pointing.move(now)
        assert degrees(pointing.tilt) == pytest.approx(tilt)


def test_px4_aims_only_for_who_is_in_control_and_takes_minus_two_for_itself():
    pointing = Pointing()
    for primary, in_control, result in (
        ((-2, -2), (1, 1), DENIED),
        (SENDER, SENDER, ACCEPTED),
        ((-3, -3), NOBODY, DENIED),
    ):
        assert px4_manager(pointing, command_message(CONFIGURE, *primary, system=1), 0.0) == ACCEPTED
        assert (pointing.in_control, px4_manager(pointing, AIM, 0.0)) == (in_control, result)


def test_without_a_gimbal_arducopter_refuses_and_px4_is_silent():
    pointing = Pointing()
    pointing.has_gimbal = False
    assert (copter_manager(pointing, AIM, 0.0), px4_manager(pointing, AIM, 0.0)) == (FAILED, None)
