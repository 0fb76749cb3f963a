"""The fewest moves. Those who never move keep their order, so the most that can stay are a longest rising sequence."""

from bisect import bisect_left

from roost_engines.budget import Budget
from roost_engines.shuffle.model import Step


def longest_rising(line: list[int]) -> set[int]:
    lowest_ends: list[int] = []
    ahead = {}
    for vehicle in line:
        length = bisect_left(lowest_ends, vehicle)
        ahead[vehicle] = lowest_ends[length - 1] if length else -1
        lowest_ends[length : length + 1] = [vehicle]
    rising = set()
    vehicle = lowest_ends[-1] if line else -1
    while vehicle >= 0:
        rising.add(vehicle)
        vehicle = ahead[vehicle]
    return rising


def sort(line: list[int], budget: Budget) -> list[Step]:
    """Each mover, in target order, goes just behind its predecessor."""
    budget.spend(len(line) / 400)
    still = longest_rising(line)
    unseen = iter(line)
    strays: set[int] = set()  # yet to move, and ahead of the part that is sorted so far
    steps = []
    for vehicle in range(len(line)):
        if vehicle in still:
            strays.update(passed for passed in iter(unseen.__next__, vehicle) if passed > vehicle)
        else:
            strays.discard(vehicle)
            steps.append((vehicle, vehicle + len(strays)))
    return steps
