"""`make sitl`: flies each scenario on the binary that ROOST_SITL names, and prints one table.

Arguments choose the scenarios whose names start so. Each one's files stay in `out/sitl-suite`.
"""

import asyncio
import os
import shutil
import sys
from pathlib import Path

from roost_protocol.errors import InputError
from roost_sim.sitl.suitability import firmware_named_by
from tests.firmware.bench import Bench
from tests.firmware.scenarios import SCENARIOS

OUT = Path("out/sitl-suite")


async def outcome(scenario, bench):
    """Whether it passed, and what was measured."""
    found = []
    try:
        async for finding in scenario(bench):
            found.append(finding)
    except* (TimeoutError, InputError) as errors:
        found += [(" ".join(str(error).split()), False) for error in errors.exceptions]
    return all(holds for _, holds in found), "; ".join(text if holds else f"WRONG: {text}" for text, holds in found)


def main(starts):
    if not os.environ.get("ROOST_SITL"):
        return "set ROOST_SITL to an ArduCopter or PX4 SITL binary; docs/reference/autopilots.md says how"
    if not (chosen := [name for name in SCENARIOS if name.startswith(tuple(starts) or "")]):
        return f"the scenarios are: {', '.join(SCENARIOS)}"
    binary, speed = Path(os.environ["ROOST_SITL"]).expanduser(), float(os.environ.get("ROOST_SPEED", 50))
    firmware, width, failures = firmware_named_by(binary) or "ardupilot", max(map(len, chosen)), 0
    print(f"{'scenario':{width}}  result  measured", flush=True)
    for name in chosen:
        folder = OUT / firmware / name.replace(" ", "-")
        shutil.rmtree(folder, ignore_errors=True)
        passed, measured = asyncio.run(outcome(SCENARIOS[name], Bench(firmware, binary, speed, folder)))
        print(f"{name:{width}}  {'pass' if passed else 'FAIL':6}  {measured}", flush=True)
        failures += not passed
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
