import json
import re
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

from tests.missions import yard


def test_run_serves_its_console_until_the_last_picture_says_done(tmp_path):
    """Even with the coordinator dead for good, which takes a journal that nobody asked for."""
    (tmp_path / "yard.json").write_text(json.dumps(yard(posts=1, count=2, duration=120)))
    command = [sys.executable, "-m", "roost", "run", "yard.json", "--speed", "40", "--best-effort"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        invitations = (re.search(r"http://(127\.0\.0\.1:\d+)/#token=(\w+)", line) for line in run.stderr)
        address, token = next(filter(None, invitations)).groups()
        headers = {"Authorization": f"Bearer {token}"}
        with closing(HTTPConnection(address, timeout=60)) as connection:
            connection.request("POST", "/api/faults", '{"type": "coordinator_crash"}', headers)
            assert connection.getresponse().read() == b'{"injected":true}'
            connection.request("GET", "/api/stream", headers=headers)
            pictures = [json.loads(event) for event in re.findall(rb"data: (.*)", connection.getresponse().read())]
        assert (pictures[0]["phase"], pictures[-1]["phase"], pictures[-1]["stale"]) == ("running", "done", True)
        assert "Traceback" not in run.stderr.read()
    assert run.returncode == 0
