import pytest

from roost.campaign.outcome import Failure, Outcome
from roost.campaign.shrink import shrunk
from roost_mission.faults import LinkDown

FAULTS = tuple(LinkDown(at=n) for n in range(11))


def shrunk_times(way_of, order=list):
    def outcome(faults):
        way = way_of({fault.at for fault in faults})
        return Outcome(seed=1, faults=faults, failures=(Failure(way, ""),) if way else ())

    def fly(jobs):
        return ((job, outcome(job.faults)) for job in order(jobs))

    return {fault.at for fault in shrunk(outcome(FAULTS), fly).faults}


@pytest.mark.parametrize("needed", [set(), {4}, {0, 10}, {1, 5, 6}, set(range(11))])
def test_only_the_faults_that_are_needed_stay(needed):
    assert shrunk_times(lambda times: needed <= times and "pad") == needed


def test_a_smaller_set_that_fails_in_another_way_is_not_taken():
    assert shrunk_times(lambda times: "pad" if {2, 7} <= times else "empty") == {2, 7}


def test_the_result_does_not_hang_on_which_run_finishes_first():
    def way_of(times):
        return len(times & {1, 3, 8, 9}) >= 2 and "pad"

    assert shrunk_times(way_of) == shrunk_times(way_of, reversed)
