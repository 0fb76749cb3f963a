"""How roost asks any HTTP server: through no proxy and after no redirect, so that a secret goes nowhere else."""

import logging
import ssl
from typing import Any

import httpx

logging.getLogger("httpx").setLevel(logging.WARNING)  # it logs each URL, and a URL may hold a secret


def client_options(url: str, timeout: float | None) -> dict[str, Any]:
    """The system's certificates are trusted, and not those that come with httpx. They are slow to load."""
    trusted = url.lower().startswith("https:") and ssl.create_default_context()
    headers = {"User-Agent": "roost", "Connection": "close", "Accept-Encoding": "identity"}
    return {"trust_env": False, "follow_redirects": False, "verify": trusted, "timeout": timeout, "headers": headers}


def body_of(response: httpx.Response, most: int) -> bytes:
    body = bytearray()
    for chunk in response.iter_raw():
        body += chunk
        if len(body) >= most:
            break
    return bytes(body[:most])


def system_error(error: BaseException | None) -> OSError | None:
    """The first that led to this one."""
    if error is None:
        return None
    return system_error(error.__cause__ or error.__context__) or (error if isinstance(error, OSError) else None)


def cause_of(error: httpx.HTTPError) -> str:
    """In words that repeat nothing of the request or the answer."""
    if isinstance(error, httpx.ProtocolError) or (found := system_error(error)) is None:
        return "the answer is not whole HTTP"
    return found.strerror or str(found)
