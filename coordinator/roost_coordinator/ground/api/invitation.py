"""Brings the user to the console of a program that they have just started."""

import os
import secrets
import sys
import threading
import webbrowser


def new_token() -> str:
    return secrets.token_hex(32)


def invite(url: str, token: str, *, browse: bool = True) -> None:
    """Only for a token that dies with the program, since it is printed. A browser sends no fragment to a server."""
    address = f"{url}/#token={token}"
    print(f"The console is at {address}", file=sys.stderr, flush=True)
    if browse and _has_a_display() and os.isatty(1):
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()  # some wait for the browser


def _has_a_display() -> bool:
    if sys.platform == "darwin":
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
