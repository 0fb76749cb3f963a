"""Opens what an address names, spelt as in pymavlink."""

import errno
import re
import socket
from pathlib import Path
from typing import Any, Protocol

from pymavlink.dialects.v20.all import MAVLink_message

from roost_agent.port.framing import Framing
from roost_agent.port.serial_line import SerialLine
from roost_agent.port.tcp import TcpIn, TcpOut
from roost_agent.port.udp import UdpIn, UdpOut
from roost_protocol.errors import InputError

_NETWORK = re.compile(r"(?P<kind>udp|udpin|udpout|tcp|tcpin):\[?(?P<host>[^\[\]/\s]+?)\]?:(?P<port>[0-9]{1,5})")
_SERIAL = re.compile(r"(?P<device>/[^,\0]+)(,(?P<baud>[1-9][0-9]{2,7}))?")
_DEFAULT_BAUD = 115_200


class Transport(Protocol):
    def write(self, frame: bytes) -> None:
        """All of the frame or none of it."""

    def read(self) -> list[MAVLink_message]: ...

    def close(self) -> None: ...


def open_transport(address: str, framing: Framing) -> Transport:
    if match := _SERIAL.fullmatch(address):
        return _open_serial(address, Path(match["device"]), int(match["baud"] or _DEFAULT_BAUD), framing)
    match = _NETWORK.fullmatch(address)
    if match is None or not 0 < int(match["port"]) < 65_536:
        raise InputError(
            f"autopilot {address}: expected tcp:HOST:PORT (or tcpin, udpin, udpout, udp) with a port from 1 to 65535, "
            "or /dev/DEVICE,BAUD"
        )
    places = _resolve(address, match["host"], int(match["port"]))
    try:
        return _open_socket(match["kind"], places, framing)
    except OSError as error:
        cause = {
            errno.EADDRINUSE: "the port is in use; each agent and each ground station needs its own",
            errno.EADDRNOTAVAIL: f"{match['host']} is not an address of this machine, so it cannot listen there",
        }.get(error.errno or 0, f"cannot be opened: {error.strerror}")
        raise InputError(f"autopilot {address}: {cause}") from None


def _open_socket(kind: str, places: list[tuple[int, Any]], framing: Framing) -> Transport:
    match kind:
        case "tcp":
            return TcpOut(places, framing)
        case "tcpin":
            return TcpIn(*places[0], framing)
        case "udpout":
            return UdpOut(*places[0], framing)
    return UdpIn(*places[0], framing)


def _open_serial(address: str, device: Path, baud: int, framing: Framing) -> SerialLine:
    try:
        if device.exists() and not device.is_char_device():
            raise InputError(f"autopilot {address}: {device} is not a serial device")
    except OSError as error:
        raise InputError(f"autopilot {address}: cannot be opened: {error.strerror}") from None
    return SerialLine(str(device), baud, framing)


def _resolve(address: str, host: str, port: int) -> list[tuple[int, Any]]:
    """Once, since looking a name up blocks. IPv4 comes first."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise InputError(f"autopilot {address}: cannot find the host {host}") from error
    return sorted((family, place) for family, _, _, _, place in found)
