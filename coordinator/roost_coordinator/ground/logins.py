"""A user and a password that are written in a URL."""

from base64 import b64encode
from urllib.parse import SplitResult, unquote


def login_headers(url: SplitResult) -> dict[str, str]:
    if url.username is None:
        return {}
    login = unquote(f"{url.username}:{url.password or ''}")
    return {"Authorization": f"Basic {b64encode(login.encode()).decode()}"}
