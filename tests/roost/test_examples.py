import pytest

import roost
from tests.missions import EXAMPLES

# These have tests of their own, since they are long, or are meant to fall short.
_TOLD_ELSEWHERE = ("quarry",)


@pytest.mark.parametrize("example", [p for p in EXAMPLES if p.stem not in _TOLD_ELSEWHERE], ids=lambda path: path.stem)
def test_each_example_is_safe_and_served(example):
    """The command's exit status would excuse an unserved mission that has a fault in it."""
    report = roost.rehearse(example)
    assert (report.verdict, report.served) == ("pass", True), report
    assert not report.refused
    assert all(tanker.dockings for tanker in report.tankers.values())
