"""A stand-in for the coordinator behind the API."""

from msgspec.structs import replace

from roost_coordinator.ground.operating.operations import Notice, Status, VehicleStatus
from roost_mission.load import parse_event
from tests.missions import built, yard

TOKEN = "k3Jx9vQ2mZp7Lw4Rt8Yb1Nc6Hd5Fg0SaUeIoPq-_XyA"
FLYING = VehicleStatus("uav1", 47.1, 8.2, 30.2, 0.75, "air", 0.2, "ring", None, ())
UNHEARD = VehicleStatus("uav2", None, None, None, None, "unknown", None, None, None, ("never heard", "no fix"))


class FakeOperations:
    def __init__(self):
        self.mission = built(yard())
        self.shown = Status(
            "Yard", "waiting", None, 1, (FLYING, UNHEARD), (Notice(None, "uav1 joined"),), {"replay": 3}
        )
        self.events, self.senders = [], []
        self.failure = None

    def show(self, **changes):
        self.shown = replace(self.shown, **changes)

    def status(self):
        return self.shown

    def start(self, sender):
        if self.failure:
            raise self.failure
        self.show(phase="running", t=0.0)

    async def send(self, event, sender):
        if self.failure:
            raise self.failure
        self.events.append(parse_event(event, self.mission, 5.0))
        self.senders.append(sender)
