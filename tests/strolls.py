"""Someone who stops, turns and runs as they please."""

import cmath
import math
from random import Random


def stroll(seed, start=(120.0, 0.0), speeds=(0.0, 1.5, 1.5, 1.5), reach=70.0):
    """The place at each whole second, for ever. They keep within about `reach` of where they began."""
    random, home = Random(seed), complex(*start)
    here, velocity = home, 0j
    while True:
        heading = cmath.phase(home - here) if abs(here - home) > reach else random.uniform(0, math.tau)
        wanted = cmath.rect(random.choice(speeds), heading)
        for _ in range(random.randint(4, 25)):
            change = wanted - velocity
            velocity += change * min(1.0, 3.0 / max(abs(change), 1e-9))
            here += velocity
            yield here.real, here.imag
