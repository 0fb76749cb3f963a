"""A lower bound on what it costs to serve a set of vehicles first.

Let a service be interrupted, and charge each piece its share of the priority. The cheapest such plan is built from
the back: at each moment, serve the vehicle of lowest rate among those that may still be served so late.
"""

from bisect import bisect_right
from itertools import accumulate
from math import inf

from roost_engines.refuel.queue import Queue

MOST_REMEMBERED = 1_000_000

Pieces = list[tuple[float, float]]  # the rate and length of each, from the back


class Bound:
    def __init__(self, queue: Queue) -> None:
        self.queue = queue
        self.steps = 0.0
        self._latest_first = queue.by_deadline[::-1]
        self._deadlines = [*(queue.deadline[vehicle] for vehicle in self._latest_first), -inf]
        self._negated = [-deadline for deadline in self._deadlines]
        self._latest = list(accumulate((1 << vehicle for vehicle in self._latest_first), initial=0))
        self._known = {0: 0.0}
        self._ends: dict[int, tuple[int, float, Pieces]] = {}

    def patient(self, now: float) -> int:
        """The vehicles whose service may end as late as this."""
        return self._latest[bisect_right(self._negated, -now)]

    def waiting(self, vehicles: int, now: float) -> float:
        """`now` is the sum of their services."""
        known = self._known
        if vehicles in known:
            return known[vehicles]
        if len(known) > MOST_REMEMBERED:
            known = self._known = {0: 0.0}
        stretches = []
        while vehicles not in known:
            rest, now, cost = self._stretch(vehicles, now, None)
            stretches.append((vehicles, cost))
            vehicles = rest
        total = known[vehicles]
        for vehicles, cost in reversed(stretches):
            total = known[vehicles] = total + cost
        return total

    def may_fall_short(self, vehicles: int, now: float, rate: float, amount: float) -> bool:
        """Whether the last few in some order of these could have `amount` less priority than their time at this rate.

        For each length of time, no order ends with less priority in that time than the interrupted plan does.
        """
        ends = self._ends
        if len(ends) > MOST_REMEMBERED // 10:
            ends.clear()
        short = 0.0
        while vehicles:
            if vehicles not in ends:
                pieces: Pieces = []
                rest, start, _ = self._stretch(vehicles, now, pieces)
                ends[vehicles] = rest, start, pieces
            vehicles, now, pieces = ends[vehicles]
            self.steps += 0.2 * len(pieces)
            for piece_rate, length in pieces:
                short += (rate - piece_rate) * length
                if short >= amount:
                    return True
        return False

    def _stretch(self, vehicles: int, now: float, pieces: Pieces | None) -> tuple[int, float, float]:
        """Go back until no service is half done. From there on, the bound depends only on who is left."""
        service, rate = self.queue.service, self.queue.rate
        deadlines, latest, latest_first = self._deadlines, self._latest, self._latest_first
        count = bisect_right(self._negated, -now)
        unfinished: dict[int, float] = {}
        cost, steps = 0.0, 1
        while True:
            steps += 1
            while not (ready := vehicles & latest[count]):
                count += 1
            vehicle = (ready & -ready).bit_length() - 1
            length = unfinished.pop(vehicle, service[vehicle])
            start = now - length
            while deadlines[count] > start:
                rival = latest_first[count]
                count += 1
                if rival < vehicle and vehicles >> rival & 1:
                    unfinished[vehicle] = deadlines[count - 1] - start
                    start = deadlines[count - 1]
                    break
            else:
                vehicles ^= 1 << vehicle
                cost += rate[vehicle] * service[vehicle] ** 2
            cost += rate[vehicle] * (now - start) * (now + start)
            if pieces is not None:
                pieces.append((rate[vehicle], now - start))
            now = start
            if not unfinished:
                self.steps += steps
                return vehicles, now, cost / 2
