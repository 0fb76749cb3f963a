"""Local search: pull a few neighbours out of place, mend the queue round them, and keep the result if no worse."""

from heapq import heappop, heappush
from itertools import accumulate
from math import inf
from random import Random

from roost_engines.budget import Budget
from roost_engines.refuel.queue import PRECISION, Queue

LONGEST_GROUP = 3
KICK_REACH = 12


def greedy(queue: Queue) -> list[int]:
    """Smith's rule: from the back, the vehicle of lowest rate that can wait so long."""
    waiting, now = list(queue.by_deadline), sum(queue.service)
    allowed: list[int] = []
    order = []
    while waiting or allowed:
        while waiting and (not allowed or queue.deadline[waiting[-1]] >= now):
            heappush(allowed, waiting.pop())
        order.append(heappop(allowed))
        now -= queue.service[order[-1]]
    return order[::-1]


class LocalSearch:
    def __init__(self, queue: Queue, budget: Budget, order: list[int]) -> None:
        self.queue, self.budget = queue, budget
        self._random = Random(budget.limits.seed)
        self._noise = queue.cost(order) * PRECISION
        self.adopt(order)

    def adopt(self, order: list[int]) -> None:
        self.best, self.cost = order, self.queue.cost(order)
        self._unsettled = dict.fromkeys(order)

    def run(self, work: float) -> None:
        budget = self.budget
        until = budget.work_done + work
        while not budget.spent and budget.work_done < until:
            self._line = [self.queue.edge, *self.best, self.queue.edge]
            self._retime()
            if not self._unsettled:
                self._kick()
            while self._unsettled and not budget.spent:
                self._settle(self._unsettled.popitem()[0])
            order = self._line[1:-1]
            budget.spend(0.005 + 0.0005 * len(order))
            if (cost := self.queue.cost(order)) <= self.cost:
                self.best, self.cost = order, cost

    def _retime(self) -> None:
        queue, order = self.queue, self._line[1:-1]
        self._time = list(accumulate((queue.service[vehicle] for vehicle in order), initial=0.0))
        self._priority = list(accumulate((queue.priority[vehicle] for vehicle in order), initial=0.0))
        self._slack = [inf, *(queue.deadline[v] - end for v, end in zip(order, self._time[1:], strict=True))]
        self.budget.spend(0.004 + 0.0002 * len(order))

    def _exchange(self, first: int, middle: int, last: int) -> None:
        """Places first+1 to middle, and middle+1 to last, change sides."""
        line = self._line
        touched = (line[cut + side] for cut in (first, middle, last) for side in (0, 1))
        self._unsettled.update((vehicle, None) for vehicle in touched if vehicle != self.queue.edge)
        line[first + 1 : last + 1] = line[middle + 1 : last + 1] + line[first + 1 : middle + 1]
        self._retime()

    def _kick(self) -> None:
        size, random = self.queue.size, self._random
        centre = random.randrange(size)
        cuts = range(max(0, centre - KICK_REACH), min(size, centre + KICK_REACH) + 1)
        kicks = random.randint(2, 4)
        for _ in range(20 if len(cuts) > 2 else 0):
            first, middle, last = sorted(random.sample(cuts, 3))
            self.budget.spend(0.005)
            if self._time[last] - self._time[middle] <= min(self._slack[first + 1 : middle + 1]):
                self._exchange(first, middle, last)
                kicks -= 1
                if not kicks:
                    return

    def _settle(self, vehicle: int) -> None:
        """Make the best move of a short group that begins with this vehicle, if any gains."""
        first = self._line.index(vehicle) - 1
        for last in range(first + 1, min(first + LONGEST_GROUP, self.queue.size) + 1):
            gain, *cuts = max(self._best_delay(first, last), self._best_advance(first, last))
            if gain > self._noise:
                self._exchange(*cuts)
                return

    def _best_delay(self, first: int, middle: int) -> tuple[float, int, int, int]:
        time = self._time
        latest = time[middle] + min(self._slack[first + 1 : middle + 1])
        best = (0.0, 0, 0, 0)
        for last in range(middle + 1, len(time)):
            if time[last] > latest:
                break
            best = self._better(best, first, middle, last)
        return best

    def _best_advance(self, middle: int, last: int) -> tuple[float, int, int, int]:
        length = self._time[last] - self._time[middle]
        best = (0.0, 0, 0, 0)
        for first in range(middle - 1, -1, -1):
            if self._slack[first + 1] < length:
                break
            best = self._better(best, first, middle, last)
        return best

    def _better(
        self, best: tuple[float, int, int, int], first: int, middle: int, last: int
    ) -> tuple[float, int, int, int]:
        time, priority, queue = self._time, self._priority, self.queue
        self.budget.spend(0.0006)
        gain = (priority[last] - priority[middle]) * (time[middle] - time[first])
        gain -= (priority[middle] - priority[first]) * (time[last] - time[middle])
        if queue.weight and gain + 6 * queue.weight > best[0]:
            self.budget.spend(0.0008)
            line, link = self._line, queue.link
            for cut, joins in ((first, middle), (last, first), (middle, last)):
                gain += link(line[cut], line[cut + 1]) - link(line[cut], line[joins + 1])
        return (gain, first, middle, last) if gain > best[0] else best
