import json
import subprocess
import sys

import pytest


@pytest.fixture
def cli(tmp_path):
    """Runs `roost` in a scratch folder. A dict among the arguments is saved as a JSON file first."""

    def run(*arguments):
        words = []
        for argument in arguments:
            if isinstance(argument, dict):
                (tmp_path / "given.json").write_text(json.dumps(argument))
            words.append("given.json" if isinstance(argument, dict) else str(argument))
        command = [sys.executable, "-m", "roost", *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300, check=False)
        assert "Traceback" not in done.stderr
        return done

    return run
