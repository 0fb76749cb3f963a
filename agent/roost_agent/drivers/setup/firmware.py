"""What preflight must know of a firmware."""

from collections.abc import Callable

from msgspec import Struct

from roost_agent.chemistry import Cell
from roost_agent.drivers.base import Needs
from roost_agent.drivers.outgoing import Command
from roost_agent.drivers.setup.rules import Rule, Values


class FenceSwitch(Struct, frozen=True):
    """What makes an uploaded fence act."""

    settings: tuple[Rule, ...] = ()
    command: Command | None = None  # once those are right


class Firmware(Struct, frozen=True):
    name: str  # as in a mission
    title: str
    autopilot: int  # in its heartbeat
    oldest: tuple[int, int]
    watches: int  # the type of heartbeat whose loss sets off its link failsafe
    bytewise_integers: bool
    always_checks_prearm: bool  # otherwise SYS_STATUS says whether it does
    ignores_joysticks: bool  # of any system but the one that its link failsafe watches
    counts_charge_down: bool  # from its boot, so that charging does not show
    vets_fence_by_home: bool  # it accepts an upload, and then drops each polygon that its home violates
    estimator_report: int  # the message that says whether its position is good
    wind_report: int
    rules: tuple[Rule, ...]
    site_rules: Callable[[Needs, Values], tuple[Rule, ...]]
    fence_switch: Callable[[Needs, Values], FenceSwitch]
    cells: Callable[[Values, Cell], int | None]
    cells_parameter: str
    full_cell: Callable[[Values], float]
