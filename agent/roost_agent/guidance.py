"""Turns a route into setpoints. An aircraft that cannot keep up keeps its path and height, and falls behind in time."""

import math
from collections import deque

from roost_protocol.clock import TICK
from roost_protocol.flight.config import SMOOTHING, Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import Ground
from roost_protocol.flight.vectors import ZERO, Vec, add, scale, sub

_HALF = SMOOTHING / 2
_TELEMETRY_AGE = 0.6  # s by which a position may trail the truth
_LAG_ALLOWED = 1.5  # m
_SHARE_IN_WIND = 0.4
_LAG_TO_STOP = 4.0  # m more, at which the route waits altogether
WARNING = 5.0  # s for which an aircraft waits after a stop, so that others can be moved out of its way
_HALT = 1.5  # s
_HELD_BACK = 8.0  # s of falling behind on one leg that show a headwind, and not a slow start
_BEST_OF = 3.0  # s, in which its best speed is all that the wind allows; a turn may have cost it some since
_UNDER_WAY, _TOO_SLOW, _GAINING = 2.0, 0.3, 0.2  # m/s
_SLOW_FOR, _SHEDDING = 0.5, 2.5  # s
_LONGEST_STOP = 90.0  # s; by then the autopilot has long gone home
_SAME_PLACE = 0.5
_ROUNDING = 1e-6
_CATCH_UP = 0.04  # share of extra speed, within what `Airframe.cruise` leaves over


class Guidance:
    def __init__(self, route: Route, ground: Ground, late: float = 0.0) -> None:
        self.route, self._ground = route, ground
        self.late = late
        self.lands = route.knot(len(route.legs) - 1)[1]
        lifted = route.legs[0].at if route.legs[0].use == "launch" else route.begins
        self._steered = ground.draped(route.since(lifted).until(self.lands))
        self._velocities = [ZERO]  # before each knot, and after the last
        self._velocities += [_velocity(a, leg.to, leg.at - t) for a, t, leg in self._steered.spans()]
        self._velocities.append(ZERO)
        self._knots = [self._steered.begins, *(leg.at for leg in self._steered.legs), math.inf]
        self._next = 0
        self.pause = 0.0
        self.acceleration = ZERO  # of the latest target
        self.headway: float | None = None  # the speed that it makes good, while that is too little
        self._behind_for = 0.0
        self._speeds: deque[float] = deque(maxlen=round(_BEST_OF / TICK))
        self._slow_since = math.inf, -math.inf  # with its speed then
        self._outpaced_until = -math.inf

    def carry_on(self, old: "Guidance", absorbed: float) -> None:
        """From the route that this one revises, and whose times it has put off by so many seconds."""
        self.pause = max(0.0, old.pause)
        self.late = max(old.late - absorbed, -self.pause)

    def halt(self) -> None:
        """It stands still on its route, for as long as this is called on every tick."""
        self.pause = max(self.pause, _HALT)

    def intended(self, t: float, step: float, count: int) -> tuple[Vec, ...]:
        """Its places on the route from now on, with their heights above the origin."""
        step = 0.0 if self.pause > 0 else step
        return tuple(self._ground.lifted(self.route.position(t - self.late + n * step)) for n in range(count))

    def stands_still(self, t: float) -> bool:
        """Whether the target that `follow` last gave will do for the next second."""
        is_on_time = not self.late and self.pause <= 0
        return (
            is_on_time and self._velocities[self._next] == ZERO and t + _HALF + 1.0 < self._knots[self._next] < math.inf
        )

    def await_take_off(self, t: float) -> None:
        self.late = max(self.late, t - self._steered.begins)

    def rejoin(self, t: float, position: Vec, tube: Extent) -> bool:
        """After a stop. It goes on from the latest point of the route that it is at, if there is one."""
        times = [min(t, self._steered.ends) - n * TICK for n in range(round(_LONGEST_STOP / TICK))]
        distances = [math.dist(self._steered.position(time), self._ground.lifted(position)) for time in times]
        nearest = min(distances)
        at = next(time for time, distance in zip(times, distances, strict=True) if distance <= nearest + _SAME_PLACE)
        self.late, self.pause = t - at, WARNING
        return nearest <= 2 * tube.horizontal

    def follow(
        self, t: float, position: Vec | None, *, windy: bool = False, motion: Vec | None = None
    ) -> tuple[Vec, Vec]:
        """Where to be now, with its height above the origin, and how fast to move. To be called once a tick.

        In a wind the target waits sooner, since an aircraft that chases it from far behind overshoots where it stops.
        """
        target, velocity = self._smoothed(t - self.late)
        self.headway, behind_for, self._behind_for = None, self._behind_for, 0.0
        if motion:
            self._speeds.append(math.hypot(motion[0], motion[1]))
        if self.pause > 0:
            self.pause, self.late = self.pause - TICK, self.late + TICK
            self.acceleration = ZERO
            return target, ZERO
        if velocity == ZERO:
            if self.late and self._knots[self._next] < math.inf:  # no hold follows the last knot, but the landing
                hold_left = self._knots[self._next] - _HALF - TICK - (t - self.late)
                self.late -= max(0.0, min(self.late, hold_left))
            return target, velocity
        sheds_lag = self._is_outpaced(t, velocity, motion) and self._is_about_to_brake(t, velocity)
        share = _SHARE_IN_WIND if windy or sheds_lag else 1.0
        lag = _lag(target, velocity, self._ground.lifted(position), share) if position else 0.0
        if lag <= 0 and not self.late:
            return target, velocity
        slowed = min(1.0, lag / _LAG_TO_STOP) if lag > 0 else -_CATCH_UP
        self.late = max(0.0, self.late + slowed * TICK)
        if slowed > 0 and not self.route.velocity(t - self.late)[2]:
            self._behind_for = behind_for + TICK
            made_good = max(self._speeds, default=math.hypot(*velocity) * (1 - slowed))
            self.headway = made_good if behind_for >= _HELD_BACK and made_good < math.hypot(*velocity) else None
        self.acceleration = scale(self.acceleration, (1 - slowed) ** 2)
        return target, scale(velocity, 1 - slowed)

    def _is_about_to_brake(self, t: float, velocity: Vec) -> bool:
        return math.hypot(*self._steered.velocity(t - self.late + _SHEDDING)) < math.hypot(*velocity) - _TOO_SLOW

    def _is_outpaced(self, t: float, velocity: Vec, motion: Vec | None) -> bool:
        """A leg may end before a wind has held it back for long enough to be reported. Its speed stalls sooner."""
        speed = math.hypot(*velocity[:2])
        made_good = (motion[0] * velocity[0] + motion[1] * velocity[1]) / speed if motion and speed else speed
        since, then = self._slow_since
        if not _UNDER_WAY < made_good < speed - _TOO_SLOW:
            self._slow_since = math.inf, -math.inf
        elif made_good > then + _GAINING:
            self._slow_since = t, made_good
        elif t >= since + _SLOW_FOR:
            self._outpaced_until = t + _SHEDDING
        return t < self._outpaced_until

    def _smoothed(self, t: float) -> tuple[Vec, Vec]:
        """The route's mean over `SMOOTHING` seconds round `t`, which has no jumps in velocity."""
        knots, velocities = self._knots, self._velocities
        while self._next and knots[self._next - 1] > t - _HALF:
            self._next -= 1
        while knots[self._next] <= t - _HALF:
            self._next += 1
        n = self._next
        velocity = velocities[n]
        point, time = self._steered.knot(max(0, n - 1))
        position = add(point, velocity, t - time)
        while (begun := t + _HALF - knots[n]) > 0:
            change = sub(velocities[n + 1], velocities[n])
            position = add(position, change, begun * begun / (2 * SMOOTHING))
            velocity = add(velocity, change, begun / SMOOTHING)
            n += 1
        self.acceleration = (
            ZERO if n == self._next else scale(sub(velocities[n], velocities[self._next]), 1 / SMOOTHING)
        )
        return position, velocity


def _velocity(start: Vec, end: Vec, seconds: float) -> Vec:
    """A hold whose ends differ by a rounding error is still a hold, in which lost time is made up."""
    return ZERO if math.dist(start, end) < _ROUNDING else scale(sub(end, start), 1 / seconds)


def _lag(target: Vec, velocity: Vec, position: Vec, share: float) -> float:
    """Metres behind the target, beyond that share of what is usual."""
    speed = math.hypot(*velocity)
    east, north, up = sub(target, position)
    behind = (east * velocity[0] + north * velocity[1] + up * velocity[2]) / speed
    return behind - share * (speed * _TELEMETRY_AGE + _LAG_ALLOWED)
