"""Headless Firefox, driven by Marionette."""

import json
import os
import shutil
import signal
import subprocess
from contextlib import contextmanager

import pytest
from marionette_driver.marionette import Marionette

from tests.console.rig import until

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
# All but loopback goes to a proxy that is not there, so that Firefox asks nothing of its makers.
_PREFERENCES = {
    "marionette.port": 0,
    "network.proxy.type": 1,
    "network.proxy.socks": "127.0.0.1",
    "network.proxy.socks_port": 9,
    "network.proxy.socks5_remote_dns": True,
    "network.proxy.failover_direct": False,
    "network.proxy.allow_bypass": False,
    "network.connectivity-service.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.trr.mode": 5,
}


@contextmanager
def firefox(folder):
    if FIREFOX is None:
        pytest.skip("this test needs Firefox on PATH")
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in _PREFERENCES.items())
    (folder / "user.js").write_text("".join(lines))
    command, port = [FIREFOX, "--headless", "--marionette", "--profile", folder], folder / "MarionetteActivePort"
    process = subprocess.Popen(command, env=os.environ | {"HOME": str(folder)}, start_new_session=True)
    try:
        browser = Marionette(port=int(until(lambda: port.exists() and port.read_text())))
        browser.start_session()
        yield browser
        browser.delete_session()
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
