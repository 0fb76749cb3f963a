"""Where an MQTT broker is and how to get in, from a URL and the environment."""

import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import parse_qsl, unquote, urlsplit

from roost_protocol.disk import read_private
from roost_protocol.errors import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_TLS_FILES = ("ca", "cert", "key")
_OPTIONS = (*_TLS_FILES, "password_file")
_DEFAULT_PREFIX = "roost"
_PREFIX = re.compile(r"(?!\$)[^+#/]{1,100}(/[^+#/]{1,100}){0,9}")
# Nothing of a malformed URL is quoted, since there is no telling which part is the password.
_MALFORMED = (
    "link: expected mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT][/PREFIX][?OPTION=FILE&...], "
    "with a port from 1 to 65535, and any other @, /, ? or # percent-encoded"
)


@dataclass(frozen=True)
class Broker:
    name: str  # a URL that is safe to print
    host: str
    port: int
    prefix: str
    user: str | None = field(repr=False)
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None


class BrokerUrl(str):
    """Reads as the URL without its secrets, and still opens the same broker within this process."""

    broker: Broker

    @classmethod
    def of(cls, broker: Broker) -> Self:
        url = cls(broker.name)
        url.broker = broker
        return url


class _TidySocket(ssl.SSLSocket):
    """paho leaves its socket open after a failed handshake, and a link tries again for ever."""

    def do_handshake(self, block: bool = False) -> None:
        try:
            super().do_handshake(block)
        except OSError:
            self.close()
            raise


def read_broker(url: str) -> Broker:
    """What the URL leaves out comes from the variables `ROOST_MQTT_*`."""
    if isinstance(url, BrokerUrl):
        return url.broker
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, _PORTS[parts.scheme] if parts.port is None else parts.port
        options = dict(parse_qsl(parts.query.replace("+", "%2B"), strict_parsing=True))
        if not host or not host.encode("idna") or not port or "#" in url or "@" in parts.path + parts.query:
            raise ValueError
    except ValueError:
        raise InputError(_MALFORMED) from None
    name = f"{parts.scheme}://{f'[{host}]' if ':' in host else host}:{port}{parts.path}"
    prefix = unquote(parts.path).strip("/") or _DEFAULT_PREFIX
    if not _PREFIX.fullmatch(prefix) or not prefix.isprintable():
        raise InputError(f"link {name}: a topic prefix has up to 10 short levels, no + or #, and no $ first")
    if options.keys() - set(_OPTIONS):
        raise InputError(f"link {name}: the options are {', '.join(_OPTIONS)}")
    if parts.scheme == "mqtt" and options.keys() & set(_TLS_FILES):
        raise InputError(f"link {name}: certificates need mqtts://")

    user = unquote(parts.username or "") or _variable("user")
    password = unquote(parts.password or "") or _password(options)
    if password and not user:
        raise InputError(f"link {name}: a password needs a user, in the URL or in ROOST_MQTT_USER")
    files = (options.get(option) or _variable(option) for option in _TLS_FILES)
    return Broker(name, host, port, prefix, user, password, _tls(*files) if parts.scheme == "mqtts" else None)


def _variable(option: str) -> str | None:
    return os.environ.get(f"ROOST_MQTT_{option.upper()}") or None


def _password(options: dict[str, str]) -> str | None:
    path = options.get("password_file") or _variable("password_file")
    if path is None:
        return _variable("password")
    try:
        (password,) = read_private(Path(path)).decode().splitlines()
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: expected a password, as one line of text") from None
    return password


def _tls(authority: str | None, certificate: str | None, key: str | None) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise InputError(f"{authority}: {_cause(error, 'a CA certificate')}") from None
    context.sslsocket_class = _TidySocket
    if certificate is None:
        if key is not None:
            raise InputError(f"{key}: a client key needs its certificate, as `cert`")
        return context
    read_private(Path(key or certificate))
    try:
        # With no passphrase at all, OpenSSL would wait for one on the terminal.
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise InputError(f"{certificate}: {_cause(error, 'a certificate with its own unencrypted key')}") from None
    return context


def _cause(error: OSError, wanted: str) -> str:
    return f"expected {wanted}, in PEM form" if isinstance(error, ssl.SSLError) else f"cannot be read: {error.strerror}"
