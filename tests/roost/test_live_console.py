import json
import math
import re
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

from tests.console.rig import serving, until
from tests.missions import at, yard
from tests.strolls import stroll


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


def test_a_customer_fed_through_the_api_of_a_run_has_no_gap(tmp_path):
    """They take a step for each position, so a machine that stalls only makes them stop."""
    customer = {"kind": "escort", "id": "ada", "meet": at(120, 0), "start": 50, "altitude": 30}
    (tmp_path / "walk.json").write_text(json.dumps(yard(count=1, tasks=[customer], duration=110)))
    with serving("run", tmp_path / "walk.json", "--speed", 8, "--out", tmp_path) as run:
        run.await_time(50, patience=120)
        places = stroll(1)
        walked = []
        while (t := run.ask("status")["t"]) < 107:
            walked.append(next(places))
            run.ask("events", {"type": "position", "task": "ada", "point": at(*walked[-1])})
            run.await_time(t + 0.75)
        report = json.loads(until((tmp_path / "report.json").read_text))
    assert max(math.dist(place, walked[0]) for place in walked) > 20
    assert (report["verdict"], report["tasks"]["ada"]["gap"]) == ("pass", 0)
