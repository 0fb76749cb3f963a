"""Flies the examples and photographs their consoles: python -m docs.screenshots [FOLDER [NAME ...]]

With no arguments it retakes the manual's pictures. With FOLDER it takes each example there, at each screen size.
"""

import sys
from pathlib import Path

from playwright.sync_api import Browser

from tests.console.rig import SCREENS, Console, chromium, serving

DOCS = Path(__file__).resolve().parent
PICTURES = DOCS / "pictures"
SPEED = 10
MOMENTS = {"perimeter": 353, "escort": 375, "intruder": 235, "search": 150, "tanker": 110, "visit": 85}  # s


def allow_sound(console: Console) -> None:
    """A browser blocks a page's sound until it is touched, and the console says so in its top bar."""
    console.headline.click()
    console.button("Test sound").wait_for()


def photograph(browser: Browser, example: str, files: dict[str, Path]) -> None:
    """`files` is by screen."""
    with serving("run", DOCS.parent / "examples" / f"{example}.yaml", "--speed", SPEED) as served:
        consoles = [Console(browser, served, screen, reduced_motion="reduce").open() for screen in files]
        for console in consoles:
            allow_sound(console)
        served.await_time(MOMENTS[example], patience=600)
        for console, file in zip(consoles, files.values(), strict=True):
            console.page.screenshot(path=file)
            console.close()
            print(file, *console.errors, sep="\n  ")


def photograph_the_crew(browser: Browser, file: Path) -> None:
    with serving("run", DOCS.parent / "examples" / "quarry.yaml", "--speed", 2 * SPEED, "--best-effort") as served:
        phone = Console(browser, served, "portrait", viewport={"width": 390, "height": 640})
        phone.page.goto(f"{served.url}/crew#token={served.token}")
        served.await_time(60, patience=600)
        phone.page.locator("#waiting li").first.wait_for(timeout=600_000)
        phone.page.screenshot(path=file)
        phone.close()
        print(file, *phone.errors, sep="\n  ")


def main(folder: str | None = None, *examples: str) -> None:
    with chromium() as browser:
        if folder is None:
            photograph(browser, "perimeter", {"desktop": PICTURES / "console.png"})
            photograph(browser, "search", {"portrait": PICTURES / "console-tablet.png"})
            photograph_the_crew(browser, PICTURES / "crew.png")
            return
        for example in examples or MOMENTS:
            photograph(browser, example, {screen: Path(folder, f"{example}-{screen}.png") for screen in SCREENS})


if __name__ == "__main__":
    main(*sys.argv[1:])
