import signal
import subprocess
import sys
from multiprocessing.process import BaseProcess

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and so would the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_itemcollected(item):
    if hasattr(item.module, "any_broker"):
        item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _stays_quick(request):
    """So that `make quick` names a test that should be marked `slow`, and does not just grow slower."""
    if request.config.option.markexpr != "not slow":
        return

    def refuse(*_, **__):
        pytest.fail("mark this test `slow`: it starts a process")

    monkeypatch = request.getfixturevalue("monkeypatch")
    monkeypatch.setattr(subprocess.Popen, "__init__", refuse)
    monkeypatch.setattr(BaseProcess, "start", refuse)
    monkeypatch.setitem(sys.modules, "numba", None)  # a test that needs a compiled engine is `slow` too
