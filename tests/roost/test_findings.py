"""Cases that campaigns have found, cut down to the faults that matter."""

import math
from pathlib import Path

import pytest
from msgspec.structs import replace

import roost
from roost.campaign.trials import Trials
from roost_agent.guidance import Guidance
from roost_agent.neighbours import Neighbours
from roost_coordinator.ground.operating.control import UnrecordedError
from roost_coordinator.kernel.duty import Work
from roost_coordinator.kernel.flights.dodging import sidesteps
from roost_coordinator.kernel.surveillance.strays import Strays
from roost_mission.faults import AgentCrash, LinkDown, Pilot
from roost_mission.load import parse_event
from roost_protocol.flight.config import Extent
from roost_protocol.flight.route import Route
from roost_protocol.flight.terrain import FLAT
from roost_protocol.links.messages import Intent, Relayed
from tests.coordinator.parts import Field, stand
from tests.missions import at, built, yard
from tests.stage import on_stage
from tests.truth import job

FAR_POST = {"posts": [at(700, 0)], "altitude": 50}


def fault(kind, begins, lasts, **fields):
    return {"type": kind, "at": begins, "for": lasts, **fields}


def way_home_begins(data):
    with on_stage(data) as stage:
        stage.until(lambda: stage.core.fleet["uav1"].shift, 20)
        return stage.core.fleet["uav1"].shift.ends


def test_a_pilot_hands_back_while_the_agent_is_down():
    faults = [fault("pilot", 70, 9, vehicle="uav1"), fault("agent_crash", 76, 6, vehicle="uav1")]
    with on_stage(yard(posts=1, count=1, duration=300, faults=faults)) as stage:
        report = stage.finish(within=400)
    assert (report.breaches, report.excused) == ((), ())


@pytest.mark.parametrize("firmware", ["ardupilot", "px4"])
@pytest.mark.parametrize("dies", [75.5, 75.75, 76.0, 76.75, 77.0], ids=str)
def test_an_agent_dies_while_it_takes_control_back(firmware, dies):
    faults = [fault("pilot", 70, 5, vehicle="uav1"), fault("agent_crash", dies, 10, vehicle="uav1")]
    with on_stage(yard(posts=1, count=1, duration=150, fleet={"firmware": firmware}, faults=faults)) as stage:
        stage.run(100)
        assert stage.core.fleet["uav1"].report.state == "air"


@pytest.mark.parametrize(
    "hardship", [{"type": "agent_crash", "for": 30}, {"type": "drain", "factor": 1.45, "for": 200}], ids=str
)
def test_a_fault_on_the_way_home_leaves_the_reserve(hardship):
    data = yard(count=1, task=FAR_POST, duration=345)
    data["faults"] = [{"at": way_home_begins(data) + 8, "vehicle": "uav1", **hardship}]
    with on_stage(data) as stage:
        report = stage.finish()
        assert "turned home by itself" in stage.notices
    assert (report.breaches, report.excused) == ((), ())


def test_a_fleet_with_none_to_spare_recovers_from_flat_batteries():
    data = yard(posts=4, count=7, station={"full_charge": 180, "setup": 20}, fleet={"endurance": 720}, duration=3000)
    data["tasks"][0] |= {
        "altitude": 40,
        "posts": [at(x, y) for x, y in ((160, 160), (160, -160), (-160, -160), (-160, 160))],
    }
    data["faults"] = [fault("charger_down", 100, 900, station="base")]
    with on_stage(data) as stage:
        stage.run(2400)
        earlier = stage.simulation.progress().gap
        assert earlier > 0
        assert stage.finish().tasks["ring"].gap == earlier


def test_a_relief_keeps_clear_of_a_guard_whose_agent_dies_as_it_should_leave():
    data = yard(posts=1, count=2, duration=450)
    data["faults"] = [fault("agent_crash", way_home_begins(data) - 1, 30, vehicle="uav1")]
    with on_stage(data) as stage:
        report = stage.finish()
    assert meetings(report) == []


def test_an_aircraft_that_came_down_in_the_field_is_not_waited_for():
    with on_stage(yard(posts=1, count=3, faults=[fault("gps_lost", 100, 90, vehicle="uav1")])) as stage:
        stage.run(250)
        assert stage.core.fleet["uav1"].in_touch(stage.now)
        assert sorted(aircraft.id for aircraft in stage.core.site.stations.ready) == ["uav2", "uav3"]


def meetings(report):
    return [each for each in report.breaches + report.excused if each.rule == "separation"]


@pytest.mark.parametrize("victim", ["uav1", "uav2"])
@pytest.mark.parametrize("when", [-2, 3])
def test_one_that_sinks_blind_in_a_hand_over_passes_the_other(victim, when):
    data = yard(posts=1, count=2, duration=450)
    data["faults"] = [fault("gps_lost", way_home_begins(data) - 3 + when, 200, vehicle=victim)]
    with on_stage(data) as stage:
        assert meetings(stage.finish()) == []


def test_one_that_works_under_a_blind_aircraft_steps_aside():
    data = yard(posts=1, count=2, duration=200, faults=[fault("gps_lost", 90, 200, vehicle="uav2")])
    data["tasks"].append(data["tasks"][0] | {"id": "above", "altitude": 46})
    with on_stage(data) as stage:
        stage.run(89)
        below, above = (stage.truth[name].position for name in ("uav1", "uav2"))
        assert below[2] < above[2]
        assert math.dist(below[:2], above[:2]) < 6
        assert meetings(stage.finish()) == []


def test_a_relief_that_a_pilot_stopped_out_of_touch_stays_in_its_layer():
    data = yard(posts=1, count=2, duration=450)
    due = way_home_begins(data)
    data["faults"] = [fault("link_down", due - 14, 200, vehicle="uav2"), fault("pilot", due - 11, 3, vehicle="uav2")]
    with on_stage(data) as stage:
        stage.run(due - 4)
        stopped = stage.truth["uav2"].position
        stage.run(64)
        assert stage.truth["uav2"].position == pytest.approx(stopped, abs=4)
        assert meetings(stage.finish()) == []


def test_a_false_pack_is_found_before_it_reads_full():
    faults = [fault("false_full", 1, 900, vehicle="uav1", charge=0.35)]
    with on_stage(yard(posts=1, count=1, duration=900, station={"full_charge": 400}, faults=faults)) as stage:
        stage.until(lambda: stage.truth["uav1"].overstated and stage.truth["uav1"].shown_charge > 0.7, 800)
        assert stage.core.fleet["uav1"].charge < 0.36
        assert stage.finish().breaches == ()


def test_the_reserve_is_spent_only_to_get_out_of_anothers_way():
    with on_stage(yard(posts=1, count=1, duration=300)) as stage:
        stage.run(80)
        aircraft, tower, agent = stage.core.fleet["uav1"], stage.core._tower, stage.programs.agents["uav1"].core
        agent._situation.gauge.shortfall = aircraft.charge - 0.3
        agent._flight.homing.watch = lambda *_: None
        stage.run(1)
        assert not tower.send_home(stage.now, aircraft)
        assert tower.send_home(stage.now, aircraft, evades=True)
        stage.run(2)
        assert aircraft.flight.order.evades
        assert not aircraft.report.escape


def test_a_late_relief_catches_up_on_its_post():
    post = (140.0, 0.0, 30.0)
    route = Route(post, 0.0).to((140.0, 1e-14, 30.0), 300.0, "work").to((140.0, 0.0, 0.0), 400.0, "land")
    guidance = Guidance(route, FLAT, late=30.0)
    guidance.follow(60.0, post)
    assert guidance.late == 0


def test_a_piloted_aircraft_that_vanishes_is_sent_nothing():
    faults = [fault("pilot", 70, 9, vehicle="uav1"), {"type": "vehicle_lost", "at": 70.2, "vehicle": "uav1"}]
    with on_stage(yard(posts=1, count=1, duration=100, faults=faults)) as stage:
        stage.run(80)
        assert stage.simulation.report().breaches == ()


@pytest.mark.parametrize("kind", ["disk_full", "link_down"])
def test_a_long_fault_does_not_end_a_mission_with_work_left(kind):
    data = yard(count=1, faults=[fault(kind, 0.5, 1000)])
    data["tasks"] = [{"kind": "visit", "id": "mast", "altitude": 30, "sites": [at(60, 0)]}]
    del data["duration"]
    with on_stage(data) as stage:
        assert stage.finish().served


def test_one_that_a_wind_holds_back_does_not_overshoot_its_stop():
    faults = [fault("wind", 30, 300, speed=4, **{"from": 45})]
    with on_stage(yard(count=1, duration=200, task={"posts": [at(400, 0)]}, faults=faults)) as stage:
        easts = [stage.step() or stage.core.fleet["uav1"].report.position for _ in range(600)]
    assert 400 <= max(position[0] for position in easts if position) < 403


def test_one_guard_is_enough_once_a_pilot_has_handed_back():
    with on_stage(yard(posts=1, count=2, duration=300, faults=[fault("pilot", 70, 20, vehicle="uav1")])) as stage:
        stage.run(250)
        assert len(stage.aloft) == 1


def test_a_route_that_was_never_written_is_learnt_after_a_restart():
    faults = [fault("disk_full", 70, 12), fault("coordinator_crash", 80, 4)]
    data = yard(posts=1, count=1, faults=faults, events=[{"at": 75, "type": "recall"}])
    with on_stage(data) as stage:
        stage.run(90)
        flown = stage.programs.agents["uav1"].core._flight.order
        assert flown.id[0] < stage.core.epoch
        assert flown.branch > 75
        assert stage.core.fleet["uav1"].flight.order == flown


@pytest.mark.parametrize("when", [-0.25, 0.0, 0.25])
def test_a_take_over_that_crosses_the_command_to_land_is_handed_back(when):
    with on_stage(yard(posts=1, count=1, duration=100)) as stage:
        stage.run(20)
        lands = stage.programs.agents["uav1"].core._flight.guidance.lands
        stage.simulation.inject(Pilot("uav1", at=lands + when, lasts=2))
        stage.until(lambda: not stage.aloft, 200)
        assert stage.simulation.report().breaches == ()


@pytest.mark.parametrize("when", [1, 2, 3])
def test_a_relief_does_not_settle_onto_a_guard_whose_agent_died_as_it_left(when):
    data = yard(posts=1, count=2, duration=420)
    data["faults"] = [fault("agent_crash", way_home_begins(data) + when, 30, vehicle="uav1")]
    with on_stage(data) as stage:
        assert meetings(stage.finish()) == []


def test_orders_get_more_notice_until_they_pass_a_slow_and_lossy_link():
    """With a fixed notice this recall takes two minutes."""
    noise = fault("link_noise", 50, 800, loss=0.7, delay=4)
    with on_stage(yard(posts=2, count=2, fleet={"endurance": 1500}, duration=900, faults=[noise]), seed=3) as stage:
        stage.run(60)
        stage.send("recall")
        stage.until(lambda: not any(each.flight.shift for each in stage.core.fleet.values() if each.flight), 60)


def test_one_that_was_stopped_on_a_long_sweep_goes_on_along_its_route():
    wood = {"kind": "search", "id": "wood", "altitude": 40, "swath": 30, "area": {"at": at(400, 0), "radius": 300}}
    with on_stage(yard(count=1, tasks=[wood], faults=[fault("pilot", 90, 40, vehicle="uav1")])) as stage:
        stage.run(150)
        assert "by itself" not in stage.notices
        assert stage.core.fleet["uav1"].shift.ends > 200


def test_passes_whose_aircraft_fell_silent_do_not_count_against_the_ground():
    wood = {"kind": "search", "id": "wood", "altitude": 40, "swath": 30, "area": {"at": at(200, 0), "radius": 60}}
    with on_stage(yard(count=1, tasks=[wood], duration=3000, station={"full_charge": 0})) as stage:
        for _ in range(7):
            stage.until(lambda: stage.aloft and stage.truth["uav1"].height > 10, 400)
            stage.simulation.inject(AgentCrash("uav1", at=stage.now, lasts=200))
            stage.until(lambda: not stage.aloft, 400)
        stage.until(lambda: stage.core.finished, 1000)
        assert stage.simulation.report().tasks["wood"].coverage > 0.99


def test_no_reserve_is_spent_for_one_that_is_only_silent():
    with on_stage(yard(posts=1, count=2, duration=700)) as stage:
        stage.until(lambda: len(stage.aloft) == 2, 400)
        upkeep = stage.core._dispatch._reviser
        stage.simulation.inject(LinkDown("uav2", at=stage.now, lasts=5))
        stage.run(4)
        assert not upkeep._is_worth_the_reserve("uav2", "uav1")
        stage.simulation.inject(Pilot("uav2", at=stage.now, lasts=9))
        stage.run(4)
        assert upkeep._is_worth_the_reserve("uav2", "uav1")


def test_a_hand_back_gets_through_a_link_that_loses_most_messages():
    def waited(seed):
        faults = [fault("link_noise", 60, 200, loss=0.8), fault("pilot", 61, 10, vehicle="uav1")]
        with on_stage(yard(posts=1, count=1, faults=faults), seed=seed) as stage:
            stage.run(72)
            stage.until(lambda: not stage.simulation.awaiting_handback, 60)
            return stage.now - 71

    assert max(map(waited, range(8))) < 10


def test_one_that_breaks_formation_does_not_sink_onto_one_that_passes_under_it():
    field = Field(count=2)
    track = Route((100.0, 0.0, 60.0), 80.0).to((400.0, 0.0, 60.0), 180.0, "work")
    flight = field.send("uav1", stand(80, 180, kind=Work.FORMATION, work=track, leeway=Extent(0.0, 0.0)))
    field.at(100.0)
    under = Route((163.0, 0.0, 49.5), 101.0).to((196.0, 0.0, 49.5), 112.0)
    assert field.site.ledger.conflict("uav2", under) is None
    field.site.ledger.note("uav2", under)
    assert field.tower.send_home(100.0, field.fleet["uav1"])
    way = field.fleet["uav1"].proposed.route
    assert way != flight.route
    assert field.site.ledger.conflict("uav1", way) is None


def test_passes_whose_orders_never_arrive_do_not_make_ground_unsearchable():
    area = [at(60, -150), at(360, -150), at(360, 150), at(60, 150)]
    faults = [{"type": "vehicle_lost", "at": 60, "vehicle": "uav2"}, fault("link_noise", 70, 900, loss=0.8, delay=3)]
    with on_stage(
        job({"kind": "search", "id": "wood", "altitude": 40, "swath": 40, "area": area}, count=2, faults=faults)
    ) as stage:
        assert stage.finish().tasks["wood"].coverage == 1


def test_a_headwind_is_not_taken_for_more_than_it_is():
    sites = [at(500, 0), at(520, 150), at(700, 150)]
    visit = {"kind": "visit", "id": "masts", "sites": sites, "altitude": 30, "dwell": 5}
    with on_stage(job(visit, count=1, faults=[fault("wind", 20, 400, speed=4, **{"from": 90})])) as stage:
        felt = []
        while stage.now < 160:
            stage.step()
            felt.append(stage.core.fleet["uav1"].report.wind)
    assert max(felt) == pytest.approx(4, abs=0.5)


def test_an_agent_that_restarted_in_the_air_flies_at_full_speed_after_a_pilot():
    faults = [fault("agent_crash", 110, 5, vehicle="uav1"), fault("pilot", 130, 5, vehicle="uav1")]
    with on_stage(yard(count=1, task=FAR_POST, fleet={"speed": 15}, duration=160, faults=faults)) as stage:
        stage.run(140)
        stage.until(lambda: math.hypot(*stage.truth["uav1"].velocity) > 12, within=60)


def test_one_that_is_left_beside_its_pad_at_the_last_moment_still_lands_on_it():
    with on_stage(yard(posts=1, count=1, duration=80)) as stage:
        aircraft = stage.truth["uav1"]
        stage.until(lambda: stage.now > 80 and aircraft.height < 9.5, within=200)
        stage.simulation.take_over("uav1")
        aircraft.put(5.0, 0.0, 6.0, joined=False)
        stage.simulation.inject(Pilot("uav1", at=stage.now, lasts=2))
        assert stage.finish().breaches == ()


def test_one_that_runs_short_between_stations_turns_to_the_nearest_though_it_is_bound_for_another():
    visit = {"kind": "visit", "id": "hut", "sites": [at(2000, 60)], "altitude": 30}
    faults = [fault("link_down", 20, 900), fault("drain", 60, 900, vehicle="uav1", factor=4.5)]
    data = job(visit, count=1, fleet={"endurance": 900}, faults=faults)
    data["stations"] += [data["stations"][0] | {"id": f"at{east}", "at": at(east, 0)} for east in (1000, 2000)]
    with on_stage(data) as stage:
        stage.until(lambda: stage.aloft, within=30)
        stage.until(lambda: not stage.aloft, within=400)
        assert stage.simulation.report().breaches == ()
        assert math.dist(stage.truth["uav1"].position[:2], (1000, 0)) < 5


def test_the_way_of_one_that_vanished_is_free_once_its_charge_must_be_gone():
    faults = [{"type": "vehicle_lost", "at": 40, "vehicle": "uav1"}]
    idle = {"type": "out_of_service", "at": 0, "vehicle": "uav2"}
    with on_stage(yard(count=2, task=FAR_POST, duration=900, faults=faults, events=[idle])) as stage:
        stage.run(60)
        way, ledger = stage.core.fleet["uav1"].flight.route.since(60), stage.core.site.ledger
        assert ledger.exposure("uav2", way)
        stage.run(1.2 * stage.truth["uav1"].airframe.endurance)
        assert stage.core.fleet["uav1"].is_heard(stage.now)
        assert ledger.exposure("uav2", way) is None


def test_a_fleet_that_faults_have_run_empty_is_not_held_to_recover():
    visit = {"kind": "visit", "id": "hut", "sites": [at(400, 0)], "altitude": 30}
    stranding = Pilot("uav1", at=40, lasts=5), LinkDown(None, at=41, lasts=400)
    outcome = Trials(built(job(visit, count=1, fleet={"endurance": 300}))).judged(1, stranding)
    assert "empty" in {breach.rule for breach in outcome.report.excused}
    assert (outcome.service, outcome.failures) == ("unjudged", ())


@pytest.mark.parametrize("heights", [{}, {"above": 25}], ids=str)
def test_one_that_a_keep_out_has_closed_round_can_still_dodge(heights):
    field = Field(count=2)
    field.send("uav1", stand(60, 200))
    field.at(100.0)
    closure = {"type": "keep_out", "zone": {"at": at(140, 200), "radius": 300}, "for": 60, **heights}
    field.site.add_zone(parse_event(closure, field.site.mission, 100.0))
    aircraft = field.fleet["uav1"]
    field.records.equip(aircraft.spec, field.site.navigator(aircraft.spec.airframe))
    stem = aircraft.flight.route.since(100.0).until(101.5)
    assert list(sidesteps(field.site, aircraft, stem, {"uav2": Route((150.0, 0.0, 30.0), 100.0)}))


def test_a_pilot_can_hand_back_to_a_coordinator_that_has_restarted_on_a_full_disk():
    faults = [fault("coordinator_crash", 60, 20), fault("pilot", 62, 5, vehicle="uav1"), fault("disk_full", 78, 600)]
    with on_stage(yard(posts=1, count=1, duration=300, faults=faults)) as stage:
        report = stage.finish(within=400)
    assert (report.breaches, report.excused) == ((), ())


def two_stations():
    data = yard(count=2)
    far = data["stations"][0] | {"id": "far", "at": at(300, 0)}
    return Field(instead={"stations": [*data["stations"], far]}, count=2)


def test_no_new_pad_is_taken_while_the_journal_cannot_keep_it():
    field = two_stations()
    stations, aircraft = field.site.stations, field.fleet["uav1"]
    assert stations.pad_near(aircraft, (290.0, 0.0, 30.0)).station == "far"
    stations.is_unrecorded = True
    assert stations.pad_near(aircraft, (290.0, 0.0, 30.0)) == aircraft.pad


def test_the_pad_of_a_route_that_is_learnt_is_held_even_while_a_pilot_flies():
    field = two_stations()
    field.send("uav1", stand(60, 200))
    field.at(100.0)
    aircraft, pad = field.fleet["uav1"], field.site.stations.pads["far"][0]
    home = aircraft.navigator.home(aircraft.report.position, pad.at, 30.0).delayed(100.0)
    order = replace(aircraft.flight.order, id=(1, 99), route=home)
    field.at(101.0)
    field.now += 0.5
    field.hear("uav1", state="pilot", flying=order.id, order=order)
    assert not field.site.ledger.is_open_to("uav2", pad)


def test_the_place_of_one_that_a_pilot_has_left_with_no_link_stays_booked():
    faults = [fault("pilot", 70, 5, vehicle="uav1"), fault("link_down", 73, 400, vehicle="uav1")]
    with on_stage(yard(posts=1, count=2, duration=600, faults=faults)) as stage:
        stage.run(200)
        east, north, up = stage.core.fleet["uav1"].last_fix.position
        over = Route((east, north - 50, up + 6), 200.0).to((east, north + 50, up + 6), 210.0)
        assert "uav1" in {name for name, _ in stage.core.site.ledger.in_the_way("uav2", over.delayed(200))}


@pytest.mark.parametrize("state", ["pilot", "air"])
def test_a_silent_one_is_not_taken_for_down_when_its_gauge_would_read_empty(state):
    field = Field(count=2)
    field.send("uav1", stand(60, 200))
    field.at(100.0)
    aircraft, strays = field.fleet["uav1"], Strays(field.records.whereabouts, field.site)
    field.now += 0.5
    field.hear("uav1", state=state, position=aircraft.report.position, charge=0.5, flying=aircraft.flight.order.id)
    (east, north, up), endurance = aircraft.report.position, aircraft.spec.airframe.endurance
    list(strays.review(field.now + 30))
    for share, is_kept_clear in ((0.8, True), (1.3, False)):
        list(strays.review(now := field.now + share * endurance))
        through = Route((east, north - 50, up), now).to((east, north + 50, up), now + 10)
        ledger = field.site.ledger
        is_barred = ledger.conflict("uav2", through) if state == "pilot" else ledger.exposure("uav2", through)
        assert bool(is_barred) is is_kept_clear


@pytest.mark.parametrize(
    "unheard",
    [
        [fault("link_down", 25, 40, vehicle="uav1")],
        [fault("coordinator_crash", 48, 6), fault("agent_crash", 52, 10, vehicle="uav1")],
    ],
    ids=["with no link", "while both ends restart"],
)
def test_one_that_goes_blind_unheard_is_booked_where_it_comes_down(tmp_path, unheard):
    faults = [*unheard, fault("gps_lost", 50, 300, vehicle="uav1")]
    with on_stage(yard(count=2, task=FAR_POST, duration=300, faults=faults), tmp_path) as stage:
        stage.run(68)
        here, stray = stage.truth["uav1"].position, stage.core.fleet["uav1"].astray
        assert here[0] > 100
        assert min(math.dist(route.position(68.0)[:2], here[:2]) for route in stray.routes) < 75


@pytest.mark.parametrize(
    "closure",
    [
        {"type": "clear_sky", "below": 35},
        {"type": "keep_out", "zone": {"at": at(0, 0), "radius": 80}, "below": 25, "for": 300},
    ],
    ids=["the sky", "over the pads"],
)
def test_no_site_is_given_up_while_its_way_is_closed_for_a_time(closure):
    visit = {"kind": "visit", "id": "hut", "sites": [at(300, 0)], "altitude": 40}
    with on_stage(job(visit, count=1, events=[{"at": 1, **closure}])) as stage:
        stage.run(30)
        assert (stage.core.agenda.services.shortfalls, stage.core.finished) == ({}, False)


def test_the_air_over_the_pad_of_one_that_has_long_been_silent_is_kept_free_up_to_its_escape_height():
    with on_stage(yard(posts=1, count=2, duration=600, faults=[fault("link_down", 70, 400, vehicle="uav1")])) as stage:
        stage.run(60)
        flight, ledger = stage.core.fleet["uav1"].flight, stage.core.site.ledger
        (east, north), up = flight.pad.at, flight.order.escape_height
        over = Route((east, north - 50, up), 150.0).to((east, north + 50, up), 160.0)
        assert ledger.conflict("uav2", over) is None
        stage.run(100)
        assert ledger.conflict("uav2", over) is not None


def test_agents_are_told_of_the_pads_that_a_station_has_left_only_while_an_aircraft_has_one():
    move = {"type": "move_station", "at": 70, "station": "base", "to": at(-100, -40)}
    with on_stage(yard(posts=1, count=2, duration=600, events=[move])) as stage:
        told = set()
        while stage.now < 130:
            stage.run(0.5)
            told.add(len(stage.core.site.pads_near["base"]))
        assert told == {2, 4}
        assert len(stage.programs.agents["uav1"].core.memory.briefing.pads) == 2


def test_pads_that_are_held_already_stay_in_use_while_the_journal_cannot_keep_new_ones():
    data = yard(count=6, station={"pads": 6})
    far = data["stations"][0] | {"id": "far", "at": at(600, 0), "pads": 5}
    field = Field(instead={"stations": [*data["stations"], far]}, count=6)
    stations, aircraft = field.site.stations, field.fleet["uav1"]
    stations._backlog["far"] = 100.0
    field.send("uav1", stand(80, 200, (330.0, 0.0, 30.0)))
    field.at(100.0)
    (other,) = aircraft.flight.order.other_pads
    stations.is_unrecorded = True
    assert field.tower.hold(field.now, aircraft)
    assert aircraft.proposed.order.other_pads == (other,)
    stations._backlog["far"] = 0.0
    assert stations.pad_near(aircraft, (590.0, 0.0, 30.0)).at == other


def test_recall_ends_a_hold_that_a_full_disk_did_not_record_before_a_restart(tmp_path):
    with on_stage(yard(posts=1, count=1, duration=600, faults=[fault("disk_full", 60, 500)]), tmp_path) as stage:
        stage.run(70)
        assert stage.core.site.stations.is_unrecorded
        with pytest.raises(UnrecordedError):
            stage.send("hold")
        stage.run(10)
        stage.restart_coordinator(1.0)
        with pytest.raises(UnrecordedError):
            stage.send("recall")
        stage.run(90)
        assert not stage.truth["uav1"].flying


def test_a_relayed_neighbour_counts_though_its_own_last_word_is_old():
    neighbours, here = Neighbours(), (0.0, 0.0, 30.0)
    neighbours.hear(60.0, "b", Intent(60.0, ((400.0, 0.0, 30.0),), True), goes_first=True, ground=0.0)
    neighbours.relayed = (Relayed("b", Intent(100.0, ((40.0, 0.0, 30.0),), True), True),)
    assert [other.expected(100.0)[0] for other in neighbours.near(100.0, here, Extent(10.0, 5.0))] == [40.0]
    neighbours.hear(100.0, "b", Intent(100.0, ((41.0, 0.0, 30.0),), True), goes_first=True, ground=0.0)
    assert [other.expected(100.0)[0] for other in neighbours.near(100.0, here, Extent(10.0, 5.0))] == [41.0]


def test_one_that_leaves_a_tankers_queue_does_not_sink_onto_another_that_has_just_left():
    mission = roost.load(Path(__file__).parents[2] / "examples/tanker.yaml")
    assert Trials(mission, changes_site=True).judged(6005015).failures == ()
