"""What the API answers with, beside the `Status` of `operations`."""

from msgspec import Struct

from roost_coordinator.ground.operating.operations import Phase, Status
from roost_coordinator.ground.storage.alarm_record import Alarm


class VehicleCheck(Struct, frozen=True):
    id: str
    ready: bool
    problems: tuple[str, ...]


class Preflight(Struct, frozen=True):
    ready: bool
    vehicles: tuple[VehicleCheck, ...]


class Started(Struct, frozen=True):
    phase: Phase


class Recorded(Struct, frozen=True, omit_defaults=True):
    recorded: bool
    sky_clear_in: float | None = None  # after `clear_sky`: seconds until the last aircraft is down or low


class Holder(Struct, frozen=True):
    """Of a token."""

    name: str
    may_command: bool
    may_clear: bool = False  # with `ready` and `not_ready`
    may_watch: bool = True  # one that may not is a sensor's, which may only call out

    def may_send(self, event_type: object) -> bool:
        allowed = ("ready", "not_ready") * self.may_clear + ("call_out",) * (not self.may_watch)
        return self.may_command or event_type in allowed


class Alarms(Struct, frozen=True):
    alarms: tuple[Alarm, ...]


class Acknowledgement(Struct, frozen=True, forbid_unknown_fields=True):
    alarms: tuple[int, ...] | None = None  # their ids; None: all


class Acknowledged(Struct, frozen=True):
    acknowledged: tuple[int, ...]  # without those that were already


class Injected(Struct, frozen=True):
    injected: bool


class Refusal(Struct, frozen=True):
    detail: str


def preflight_of(status: Status) -> Preflight:
    obstacles = {vehicle.id: (*vehicle.problems, *vehicle.waits) for vehicle in status.vehicles if not vehicle.released}
    checks = tuple(VehicleCheck(name, not found, found) for name, found in obstacles.items())
    return Preflight(all(check.ready for check in checks), checks)
