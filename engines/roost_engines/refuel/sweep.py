"""The dynamic programme with dominance and bounds, keeping only so many states in a layer.

A narrow sweep finds a good order fast. One that never had to drop a state is a proof.
"""

from collections.abc import Iterable
from math import inf
from operator import itemgetter

from roost_engines.budget import Budget
from roost_engines.refuel.bound import Bound
from roost_engines.refuel.queue import PRECISION, Queue, members

LOOK_BACK = 12

Tail = tuple[int, "Tail | None"]  # a vehicle, and those behind it
# The least it can cost in all, its cost so far, who is left, their time, their runs in `previous`, and who is placed.
State = tuple[float, float, int, float, int, Tail]
Layer = dict[tuple[int, int], State]  # by who is left, and which of them links to the front for free (or -1)


class Sweep:
    def __init__(self, queue: Queue, budget: Budget) -> None:
        self.queue, self.budget = queue, budget
        self.bound = Bound(queue)

    def run(self, width: int, cost: float) -> tuple[list[int] | None, bool]:
        """An order that costs less than this, if it finds one, and whether it left nothing untried."""
        queue, budget = self.queue, self.budget
        states: list[State] = [(0.0, 0.0, (1 << queue.size) - 1, sum(queue.service), 1, (queue.edge, None))]
        complete = True
        for _ in range(queue.size):
            layer: Layer = {}
            for state in states:
                if budget.spent:
                    return None, False
                self._extend(state, layer, cost * (1 - PRECISION), cost * PRECISION)
                if len(layer) > 4 * width:
                    layer = dict(sorted(layer.items(), key=lambda item: item[1][0])[: 2 * width])
                    complete = False
            states = sorted(self._undominated(layer, cost * PRECISION), key=itemgetter(0))
            complete = complete and len(states) <= width
            del states[width:]
            if not states:
                return None, complete
        order = []
        vehicle, tail = states[0][-1]
        while tail:
            order.append(vehicle)
            vehicle, tail = tail
        return order, complete

    def _extend(self, state: State, layer: Layer, ceiling: float, noise: float) -> None:
        queue, bound = self.queue, self.bound
        _, cost_before, left_before, now, runs_before, tail = state
        steps = bound.steps
        candidates = self._candidates(left_before, now)
        for vehicle in candidates:
            left, start = left_before ^ 1 << vehicle, now - queue.service[vehicle]
            cost = cost_before + queue.priority[vehicle] * now
            runs, friend, relinking = 0, -1, 0.0
            if queue.weight:
                cost += queue.link(vehicle, tail[0])
                runs, friend, relinking = self._relinking(left, vehicle, runs_before)
            rival = layer.get((left, friend))
            if rival and rival[1] <= cost:
                continue
            if self._improvable(vehicle, now, tail, noise):
                continue
            least = cost + relinking + bound.waiting(left, start)
            if least < ceiling:
                layer[left, friend] = (least, cost, left, start, runs, (vehicle, tail))
        self.budget.spend(0.004 + 0.004 * len(candidates) + 0.001 * (bound.steps - steps))

    def _relinking(self, left: int, front: int, runs: int) -> tuple[int, int, float]:
        """The runs of `previous` that are left, who of them links to the front for free, and the least links cost."""
        queue = self.queue
        ahead = queue.was_ahead[front]
        if not left:
            return 0, front, queue.link(queue.edge, front)
        free = left >> ahead & 1
        runs += free + (left >> queue.was_behind[front] & 1) - 1
        first_gone = not left >> queue.previous[0] & 1
        return runs, ahead if free else -1, queue.weight * (2 * (runs - free) + first_gone)

    def _undominated(self, layer: Layer, noise: float) -> Iterable[State]:
        """With K, a state's front can save it one link at most, so it must be within one of the best for its set."""
        if not self.queue.weight:
            return (state for state in layer.values() if self.budget.spent or not self._passes_over(state, noise))
        best: dict[int, float] = {}
        for _, cost, left, *_ in layer.values():
            best[left] = min(cost, best.get(left, inf))
        link = 2 * self.queue.weight
        return (state for (left, friend), state in layer.items() if state[1] <= best[left] + (friend >= 0) * link)

    def _passes_over(self, state: State, noise: float) -> bool:
        """Whether one of those left would surely be cheaper among those placed, however the others are ordered.

        Moving it back makes nobody else later. For each unit of its service, it gains the priority of all that it
        passes, less their time at its own rate. That is known for those placed, and bounded for those left.
        """
        queue, bound = self.queue, self.bound
        _, _, left, now, _, (vehicle, rest) = state
        ends: list[tuple[float, float]] = []  # the time and priority of the first few of those placed
        time = priority = highest_rate = 0.0
        while rest and len(ends) < LOOK_BACK:
            time += queue.service[vehicle]
            priority += queue.priority[vehicle]
            ends.append((time, priority))
            if priority > highest_rate * time:
                highest_rate = priority / time
            vehicle, rest = rest
        steps, tried, found = bound.steps, 0, False
        for vehicle in members(left & bound.patient(now + ends[0][0])):
            rate, slack = queue.rate[vehicle], queue.deadline[vehicle] - now
            if rate >= highest_rate:
                break
            tried += 1
            gain = max((priority - rate * time for time, priority in ends if time <= slack), default=0.0)
            gain -= noise / queue.service[vehicle]
            if found := gain > 0 and not bound.may_fall_short(left, now, rate, gain):
                break
        self.budget.spend(0.005 + 0.003 * tried + 0.001 * (bound.steps - steps))
        return found

    def _candidates(self, left: int, now: float) -> list[int]:
        """Who is worth trying in the last free place.

        Without K, a vehicle gives way to a longer one of no higher priority. Taking one multiple of its service off
        every priority changes all orders' costs alike, and the rule is strongest when the lowest priority becomes 0.
        """
        queue = self.queue
        allowed = left & self.bound.patient(now)
        if queue.weight:
            return list(members(allowed))
        lowest = next(members(left))
        if allowed >> lowest & 1:
            return [lowest]
        self.budget.spend(0.0005 * allowed.bit_count())
        kept: list[tuple[float, float, int]] = []
        longest = 0.0
        for vehicle in members(allowed):
            service = queue.service[vehicle]
            excess = (queue.rate[vehicle] - queue.rate[lowest]) * service
            for other_service, other_excess, _ in kept if service <= longest else ():
                if other_service >= service and other_excess <= excess:
                    break
            else:
                kept.append((service, excess, vehicle))
                longest = max(longest, service)
        return [vehicle for _, _, vehicle in kept]

    def _improvable(self, vehicle: int, end: float, tail: Tail, noise: float) -> bool:
        """Whether, with this vehicle put ahead of the tail, one move or swap surely makes it cheaper."""
        queue = self.queue
        services, priorities, deadlines = queue.service, queue.priority, queue.deadline
        service, priority = services[vehicle], priorities[vehicle]
        own_slack = deadlines[vehicle] - end
        move_price, swap_price = 6 * queue.weight + noise, 8 * queue.weight + noise
        time_between = priority_between = 0.0
        slack = inf
        other, rest = tail
        for _ in range(LOOK_BACK):
            if rest is None:
                break
            other_service, other_priority = services[other], priorities[other]
            delay = time_between + other_service
            advance_gain = other_priority * (time_between + service)
            if (
                other_service <= slack
                and other_service <= own_slack
                and advance_gain - (priority_between + priority) * other_service > move_price
            ):
                return True
            if delay <= own_slack:
                if (priority_between + other_priority) * service - priority * delay > move_price:
                    return True
                shift = other_service - service
                if shift <= slack and advance_gain - priority * delay - priority_between * shift > swap_price:
                    return True
            time_between = delay
            priority_between += other_priority
            if deadlines[other] - end - delay < slack:
                slack = deadlines[other] - end - delay
            other, rest = rest
        return False
