import threading

import pytest

from roost_engines import second_core
from roost_engines.budget import Budget, Limits
from roost_engines.second_core import on_two_cores


@pytest.mark.parametrize(
    ("limits", "cores", "searches"),
    [(Limits(seconds=600), 2, 2), (Limits(seconds=600), 1, 1), (Limits(work=5), 2, 1), (Limits(600, 5), 2, 1)],
)
def test_only_a_time_limit_alone_gets_a_second_seed(monkeypatch, limits, cores, searches):
    monkeypatch.setattr(second_core, "_cores", lambda: cores)
    seeds = on_two_cores(lambda budget: budget.limits.seed, Budget(limits))
    assert (seeds[0], len(set(seeds))) == (limits.seed, searches)


def test_the_second_search_ends_when_the_first_is_interrupted(monkeypatch):
    monkeypatch.setattr(second_core, "_cores", lambda: 2)
    first, ended = Budget(Limits(seconds=20)), []

    def search(budget):
        if budget is first:
            raise KeyboardInterrupt
        while not budget.spent:
            threading.Event().wait(0.001)
        ended.append(budget.elapsed < budget.limits.seconds)

    with pytest.raises(KeyboardInterrupt):
        on_two_cores(search, first)
    assert ended == [True]
