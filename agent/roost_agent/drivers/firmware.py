"""What preflight must know of a firmware."""

from collections.abc import Callable, Mapping

from msgspec import Struct

from roost_agent.drivers.parameters import Name, Rule

SHORTEST_HOVER, LONGEST_HOVER = 30, 60  # s before a dead agent's aircraft returns; 45 is meant


class Firmware(Struct, frozen=True):
    name: str  # as in a mission
    title: str
    autopilot: int  # in its heartbeat
    oldest: tuple[int, int]
    watches: int  # the type of heartbeat whose loss sets off its link failsafe
    bytewise_integers: bool
    always_checks_prearm: bool  # otherwise SYS_STATUS says whether it does
    rules: tuple[Rule, ...]
    return_height: tuple[Name, ...]
    fence_rules: Callable[[bool, Mapping[str, float]], tuple[Rule, ...]]  # from: any zones, the parameters read
