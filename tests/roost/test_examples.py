import pytest

import roost
from tests.missions import EXAMPLES


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_is_safe_and_served(example):
    """The command's exit status would excuse an unserved mission that has a fault in it."""
    report = roost.rehearse(example)
    assert (report.verdict, report.served) == ("pass", True), report
    assert not report.refused
    assert all(tanker.dockings for tanker in report.tankers.values())
