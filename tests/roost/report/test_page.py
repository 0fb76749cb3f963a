import json
import shutil
from dataclasses import replace
from typing import get_args

import msgspec
import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import roost
from roost.plots.site import site_plan
from roost.records.read import read
from roost.records.record import Record, Track
from roost.report import page, simulation, wording
from roost.runs.rehearsal import watched_rehearsal
from roost.runs.simulated import recorded
from roost_coordinator.kernel.notices import Topic
from roost_mission.faults import Fault
from roost_mission.model import Refusal, TaskEvent
from roost_mission.schema.events import types
from roost_protocol.errors import InputError
from roost_sim.simulation import Simulation
from roost_sim.summary import Breach, Rule
from tests.missions import built, yard

MARKUP = "<img src=x onerror=alert(1)>"
BRIEF = yard(posts=1, count=2, duration=40)


def test_names_stay_text_in_a_browser_that_is_asked_for_nothing(busy_folder, tmp_path):
    record = read(busy_folder)
    report = msgspec.structs.replace(
        record.report,
        excused=(Breach(90, "pad", ("uav1",), f"landed off every pad; {MARKUP} had lost its position"),),
        refused=(Refusal(95, "add_task", f"</table>{MARKUP}"),),
    )
    page.write(
        replace(record, report=report, notices=[(5, Topic.OTHER.notice(text=f"</style></svg>{MARKUP}"))]),
        tmp_path / "report.html",
    )
    (tmp_path / "site.svg").write_text(site_plan(record.mission, [MARKUP]), encoding="utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab, trouble, requests = browser.new_page(viewport={"width": 768, "height": 1024}), [], []
        for kind in ("console", "pageerror", "dialog"):
            tab.on(kind, lambda what: trouble.append(what))
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto((tmp_path / "report.html").as_uri())
        assert tab.inner_text("h1") == MARKUP
        assert "a=1+1" in tab.inner_text("#tasks")
        assert "a=1+1" in tab.text_content("#map")
        assert tab.inner_text("#incidents").count(MARKUP) == 3
        assert f"Excused: {MARKUP} had lost its position" in tab.inner_text("#incidents")
        assert "The whole fleet was recalled" in tab.inner_text("#incidents")
        assert tab.locator("img, script").count() == 0
        assert tab.evaluate("document.documentElement.scrollWidth") <= 768
        tab.goto((tmp_path / "site.svg").as_uri())
        assert tab.locator("text").first.text_content() == MARKUP
        assert tab.locator("img, script, parsererror").count() == 0
    assert trouble == []
    assert requests == [(tmp_path / name).as_uri() for name in ("report.html", "site.svg")]


def test_one_seed_gives_the_same_bytes(cli, tmp_path):
    assert cli("rehearse", BRIEF, "--out", "there", "--best-effort").returncode in (0, 1)
    roost.rehearse(built(BRIEF), out=tmp_path / "here")
    assert (tmp_path / "here/report.html").read_bytes() == (tmp_path / "there/report.html").read_bytes()


def test_an_interrupted_run_has_a_page(tmp_path):
    def interrupt(now, _):
        if now > 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        watched_rehearsal(built(BRIEF), 0, tmp_path, interrupt)
    assert "stopped before its end" in (tmp_path / "report.html").read_text()


def test_a_world_with_no_journal_has_a_page_and_ignores_an_old_journal(busy_folder, tmp_path):
    shutil.copy(busy_folder / "journal.sqlite", tmp_path)
    with recorded(built(BRIEF), 0, tmp_path, journalled=False) as world:
        world.step(5.0)
    assert "<h1>Yard</h1>" in (tmp_path / "report.html").read_text()


def test_a_failure_to_draw_loses_nothing_and_leaves_no_old_page(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(simulation, "write", lambda record, path: 1 / 0)
    (tmp_path / "report.html").write_text("of an earlier run")
    report = roost.rehearse(built(BRIEF), out=tmp_path)
    assert json.loads((tmp_path / "report.json").read_text())["ended"] == report.ended
    assert (tmp_path / "truth.csv").read_text().splitlines()[-1].startswith(f"{int(report.ended)},")
    assert not (tmp_path / "report.html").exists()
    assert "report.html was not written" in caplog.text


def test_a_path_that_cannot_be_written_is_bad_input(busy_folder, tmp_path):
    with pytest.raises(InputError, match=r"report\.html: cannot be written"):
        page.write(read(busy_folder), tmp_path / "absent/report.html")


def test_a_long_run_of_a_large_fleet_stays_small():
    mission, t = built(yard(count=60, duration=14_400)), np.arange(14_400.0)
    noise, phase = np.random.default_rng(0), t % 1200 / 1200
    out = np.clip(np.sin(phase * 2 * np.pi) * 900, 0, 600)

    def track(turn):
        position = np.column_stack([out * np.cos(turn), out * np.sin(turn), out / 20]) + noise.random((len(t), 3))
        return Track(t, position, 0.3 + 1.4 * abs(phase - 0.5), out > 0)

    report = msgspec.structs.replace(Simulation(mission, 0).report(), ended=t[-1])
    vehicles = {vehicle.id: track(n) for n, vehicle in enumerate(mission.vehicles)}
    text = page.html(
        Record(
            mission,
            None,
            t[-1],
            report,
            vehicles,
            {},
            {},
            {},
            [(n, Topic.OTHER.notice(text="news")) for n in range(5000)],
        )
    )
    assert len(text) < 200_000
    assert "5,000 notices" in text


def test_every_rule_event_and_fault_has_words():
    def tags(union):
        return {kind.__struct_config__.tag for kind in get_args(union)}

    assert set(wording._RULES) == set(get_args(Rule))
    shared = {name for name, entry in types().items() if not issubclass(entry.builds, TaskEvent)}
    assert set(wording._EVENTS) == shared - {"add_task"}
    assert set(wording._FAULTS) == tags(Fault)
