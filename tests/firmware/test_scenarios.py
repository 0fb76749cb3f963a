"""The built-in autopilots are held to the scenarios that `make sitl` flies on real firmware."""

import pytest

from tests.firmware.bench import Bench
from tests.firmware.scenarios import SCENARIOS
from tests.firmware.suite import outcome


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
@pytest.mark.parametrize("name", SCENARIOS)
async def test_a_built_in_autopilot_passes(name, firmware):
    passed, measured = await outcome(SCENARIOS[name], Bench(firmware))
    assert passed, measured
