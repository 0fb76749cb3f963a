"""What flight costs, as a multiple of a hover."""

import math
from functools import lru_cache

from msgspec import Struct

from roost_protocol.flight.curves import Curve, on_curve
from roost_protocol.flight.route import Route

STATED_CLIMB, STATED_SINK = 2.0, 1.5  # m/s, at which users state the power of each

_DRAG = 0.03  # more for each m/s above the fastest that is known
_LOSS_A_DEGREE, _WARM, _LEAST_IN_COLD = 0.01, 15.0, 0.4  # of the capacity; °C; of the capacity


class Power(Struct, frozen=True):
    level: Curve = ()  # by airspeed, without the hover itself
    climb: float = 0.15  # s of hover that a metre up costs, on top of its time
    sink: float = 0.0  # likewise for a metre down; negative if it saves

    def at(self, airspeed: float) -> float:
        if not self.level:
            return 1.0
        fastest, power = self.level[-1]
        if airspeed > fastest:
            return power + _DRAG * (airspeed - fastest)
        return on_curve(((0.0, 1.0), *self.level), airspeed)

    def load(self, speed: float, up: float, wind: float = 0.0, top: float = math.inf) -> float:
        """At these speeds over the ground, in the worst wind up to that strength, with an airspeed up to `top`."""
        vertical = self.climb * up if up > 0 else -self.sink * up
        if not self.level:
            return 1.0 + vertical
        slowest, fastest = max(0.0, speed - wind), max(speed, min(top, speed + wind))
        between = (power for airspeed, power in self.level if slowest < airspeed < fastest)
        return max(self.at(slowest), self.at(fastest), *between) + vertical


USUAL_POWER = Power()


def surcharge(power: Power, route: Route, wind: float, top: float, since: float, until: float) -> float:
    """The seconds of hover that part of a route costs beyond its duration."""
    paid = _running_surcharge(power, route, wind, top)
    return on_curve(paid, until) - on_curve(paid, since)


@lru_cache(maxsize=2048)
def _running_surcharge(power: Power, route: Route, wind: float, top: float) -> Curve:
    paid = [(route.begins, 0.0)]
    for (east, north, up), t, leg in route.spans():
        if (seconds := leg.at - t) > 0:
            speed = math.hypot(leg.to[0] - east, leg.to[1] - north) / seconds
            load = power.load(speed, (leg.to[2] - up) / seconds, wind, top)
            paid.append((leg.at, paid[-1][1] + seconds * (load - 1)))
    return tuple(paid)


def share_with_payload(mass: float, payload: float) -> float:
    """Of the endurance. By momentum theory, a rotor's power rises with its thrust to the power 1.5."""
    return float((mass / (mass + payload)) ** 1.5)


def share_in_cold(celsius: float) -> float:
    """Of a pack's capacity."""
    return max(_LEAST_IN_COLD, 1 - _LOSS_A_DEGREE * max(0.0, _WARM - celsius))
