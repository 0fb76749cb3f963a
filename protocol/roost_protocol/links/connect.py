"""Opens the link that a URL names, and loads only that link's library."""

from collections import Counter
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager
from typing import Protocol

from roost_protocol.errors import InputError
from roost_protocol.links import AgentLink, Link
from roost_protocol.links.messages import Beacon, Report
from roost_protocol.links.wire import Reason


class ListeningLink(Link[tuple[str, Beacon], tuple[str, Report]], Protocol):
    url: str  # where agents find it, without user or password
    dropped: Counter[Reason]

    def rekey(self, keys: Mapping[str, bytes]) -> None:
        """These keys replace all others. A vehicle whose key is unchanged keeps its session."""

    def doubled(self) -> set[str]:
        """The vehicles for which two agents with one key are live."""


def open_ground(url: str, keys: Mapping[str, bytes]) -> AbstractAsyncContextManager[ListeningLink]:
    """A broker need not be there yet."""
    if _is_mqtt(url):
        from roost_protocol.links import mqtt

        return mqtt.open_ground(url, keys)
    from roost_protocol.links import zeromq_url

    return zeromq_url.open_ground(url, keys)


def open_agent(url: str, vehicle: str, key: bytes) -> AbstractAsyncContextManager[AgentLink]:
    """Neither the coordinator nor a broker need be there yet."""
    if _is_mqtt(url):
        from roost_protocol.links import mqtt

        return mqtt.open_agent(url, vehicle, key)
    from roost_protocol.links import zeromq_url

    return zeromq_url.open_agent(url, vehicle, key)


def _is_mqtt(url: str) -> bool:
    if not url.startswith(("tcp://", "mqtt://", "mqtts://")):
        raise InputError("link: expected tcp://HOST:PORT, mqtt://HOST:PORT or mqtts://HOST:PORT")
    return url.startswith("mqtt")
