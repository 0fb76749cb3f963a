"""One interface for everything that carries messages."""

from typing import Protocol, TypeVar

from roost_protocol.links.messages import Beacon, Intent, Report

Out_contra = TypeVar("Out_contra", contravariant=True)
In = TypeVar("In")


class Link(Protocol[Out_contra, In]):
    """Neither call blocks, and neither fails because of the peer. What cannot be delivered is dropped."""

    def send(self, message: Out_contra) -> None: ...

    def receive(self) -> list[In]:
        """What has come since the last call, in a batch of bounded size."""


class PeerLink(Link[Intent, tuple[str, Intent]], Protocol):
    """From one agent to all that can hear it. Each message comes with its vehicle's id."""

    vehicle: str

    def rekey(self, wrapped: bytes) -> None:
        """With the `peer_key` of each briefing."""


AgentLink = Link[Report, Beacon]
GroundLink = Link[tuple[str, Beacon], tuple[str, Report]]  # each message with its vehicle's id
