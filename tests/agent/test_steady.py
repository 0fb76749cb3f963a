import pytest
from pymavlink.dialects.v20.all import MAVLink_global_position_int_message

from roost_agent.steady import SteadyClock


def position(seconds):
    return [MAVLink_global_position_int_message(round(seconds * 1000), 1, 1, 0, 0, 0, 0, 0, 0)]


@pytest.mark.parametrize(("step", "stall"), [(3600, 0), (1, 0), (-0.5, 0), (-3600, 0), (0, 4), (100, 4)])
def test_a_step_of_the_clock_is_left_out_and_a_stall_is_not(step, stall):
    clock = SteadyClock()
    for tick in range(20):
        true = tick / 4 + stall * (tick >= 10)
        assert clock.read(500 + true + step * (tick >= 10), position(7 + true)) == pytest.approx(500 + true)
