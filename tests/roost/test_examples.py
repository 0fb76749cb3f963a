import pytest
from msgspec.structs import replace

import roost
from roost.campaign.trials import Trials
from tests.missions import EXAMPLES

# These have tests of their own, since they are long, or are meant to fall short.
_TOLD_ELSEWHERE = ("quarry", "solar-farm")


@pytest.mark.parametrize("example", [p for p in EXAMPLES if p.stem not in _TOLD_ELSEWHERE], ids=lambda path: path.stem)
def test_each_example_is_safe_and_served_and_survives_random_faults(example, monkeypatch):
    """The command's exit status would excuse an unserved mission that has a fault in it."""
    mission = roost.load(example)
    report = roost.rehearse(mission)
    assert (report.verdict, report.served) == ("pass", True), report
    assert not report.refused
    assert all(tanker.dockings for tanker in report.tankers.values())

    if not mission.faults:  # a campaign would fly the same run again, to learn its length
        monkeypatch.setattr("roost.campaign.trials.watched_rehearsal", lambda *_: report)
    if example.stem in ("intruder", "towpath"):  # to judge their recovery takes ten times their length
        shaken = Trials(mission).report(2, None)
        assert shaken.breaches == ()
    else:
        shaken = Trials(mission).judged(2)
        assert (shaken.failures, shaken.traceback) == ((), "")
    assert len(shaken.faults) >= 3


def test_the_solar_farms_first_minutes_are_served():
    [path] = [each for each in EXAMPLES if each.stem == "solar-farm"]
    mission = roost.load(path)
    report = roost.rehearse(replace(mission.until(900), duration=900.0))
    [night] = report.tasks["sensors"].periods
    assert (report.verdict, report.served, len(night.figures.call_outs)) == ("pass", True, 1)
