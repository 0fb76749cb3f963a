"""Where the console and the API listen, and whether that is safe for the tokens that they are sent."""

import re
import socket
import ssl
from ipaddress import ip_address
from pathlib import Path
from typing import NamedTuple

from roost_mission.mistakes import quoted
from roost_protocol.errors import InputError

_LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[0-9a-fA-F:.]+)\]|(?P<host>[\w.-]+)):)?(?P<port>\d{1,5})", re.ASCII)


class Endpoint(NamedTuple):
    address: str  # `PORT`, on loopback, or `HOST:PORT`. Port 0 picks a free one
    certificate: Path | None = None
    key: Path | None = None  # None: it is in the certificate's file
    may_be_plain: bool = False  # beyond loopback

    def check(self) -> None:
        self.tls()
        self.listening().close()

    def tls(self) -> ssl.SSLContext | None:
        if self.certificate is None:
            if self.key:
                raise InputError("--tls-key: it goes with --tls-cert")
            return None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.certificate, self.key, password="")
        except OSError as error:
            cause = (
                "expected a certificate and its unencrypted key, in PEM" if isinstance(error, ssl.SSLError) else None
            )
            raise InputError(f"--tls-cert and --tls-key cannot be used: {cause or error.strerror}") from None
        return context

    def listening(self) -> socket.socket:
        found = _ADDRESS.fullmatch(self.address)
        if found is None or int(found["port"]) > 65535:
            raise InputError(
                f"--http: expected PORT or HOST:PORT, with a port up to 65535, found {quoted(self.address)}"
            )
        host, port = found["v6"] or found["host"] or _LOOPBACK, int(found["port"])
        family, listener = socket.AF_INET6 if found["v6"] else socket.AF_INET, None
        try:
            number = str(socket.getaddrinfo(host, port, family, socket.SOCK_STREAM)[0][4][0])
            if not (self.certificate or self.may_be_plain or ip_address(number).is_loopback):
                raise InputError(
                    f"--http: beyond loopback, anyone on the network could read the tokens; give --tls-cert and "
                    f"--tls-key, or --plain-http if {quoted(host)} is on a VPN or behind a proxy"
                )
            listener = socket.socket(family, proto=socket.IPPROTO_TCP)
            # The connections of a killed coordinator linger, and would keep the next from its port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind((number, port))
            listener.listen()
        except (OSError, UnicodeError) as error:
            if listener is not None:
                listener.close()
            cause = getattr(error, "strerror", "it is no host's name")
            raise InputError(f"--http: cannot listen on port {port} of {quoted(host)}: {cause}") from None
        return listener
