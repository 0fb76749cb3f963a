"""What the API answers with, beside the `Status` of `operations`."""

from fastapi import Response
from msgspec import Struct, json

from roost_coordinator.operations import Phase, Status

FRESH = {
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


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


def as_json(reply: Struct) -> Response:
    return Response(json.encode(reply), headers=FRESH, media_type="application/json")


def preflight_of(status: Status) -> Preflight:
    checks = tuple(VehicleCheck(vehicle.id, not vehicle.problems, vehicle.problems) for vehicle in status.vehicles)
    return Preflight(all(check.ready for check in checks), checks)
