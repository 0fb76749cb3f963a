import pytest

from tests.agent.drivers.bench import CopterBench, Px4Bench


@pytest.fixture(params=[CopterBench, Px4Bench], ids=["ardupilot", "px4"])
def rig(request):
    return request.param


@pytest.fixture
def bench(rig):
    return rig.ready()


@pytest.fixture
def flying(rig):
    return rig.flying()
