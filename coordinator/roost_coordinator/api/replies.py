"""What the API answers with, beside the `Status` of `operations`."""

from msgspec import Struct

from roost_coordinator.operations import Phase, Status


class VehicleCheck(Struct, frozen=True):
    id: str
    ready: bool
    problems: tuple[str, ...]


class Preflight(Struct, frozen=True):
    ready: bool
    vehicles: tuple[VehicleCheck, ...]


class Started(Struct, frozen=True):
    phase: Phase


class Recorded(Struct, frozen=True):
    recorded: bool


class Injected(Struct, frozen=True):
    injected: bool


class Refusal(Struct, frozen=True):
    detail: str


def preflight_of(status: Status) -> Preflight:
    checks = tuple(VehicleCheck(vehicle.id, not vehicle.problems, vehicle.problems) for vehicle in status.vehicles)
    return Preflight(all(check.ready for check in checks), checks)
