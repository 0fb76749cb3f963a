import pytest
from pymavlink.dialects.v20 import all as mavlink

from roost_agent.drivers.arducopter import ArduCopter
from roost_agent.drivers.base import Idle, Land, Setpoint, TakeOff

STABILIZE, GUIDED, LOITER, RTL, LAND = 0, 4, 5, 6, 9
NAV_LAND, NAV_TAKEOFF, SET_MODE, CHANGE_SPEED, ARM, INTERVAL = 21, 22, 176, 178, 400, 511
ON_GROUND, IN_AIR = 1, 2
FAILED = 4
PREARM = 1 << 28

UP = TakeOff(5.0, 12.0)
THERE = Setpoint(47.1, 8.2, 30.0, (1.0, 2.0, 0.5))


class Bench:
    """The driver facing an autopilot that does only what the test makes it do."""

    def __init__(self, *, mode=STABILIZE, armed=False, landed=ON_GROUND, altitude=400.0):
        self.driver, self.now = ArduCopter(), 100.0
        self.mode, self.armed, self.landed, self.altitude = mode, armed, landed, altitude
        self.percent, self.health, self.place = 80, PREARM, (470_000_000, 80_000_000)
        self.beating = self.streaming = True

    @property
    def state(self):
        return self.driver.state(self.now)

    def say(self, message, system=7, component=1):
        message._header.srcSystem, message._header.srcComponent = system, component
        self.driver.receive(self.now, message)

    def ack(self, command, result=0, to=(7, 191)):
        self.say(mavlink.MAVLink_command_ack_message(command, result, 0, 0, *to))

    def tick(self, want):
        self.now += 0.25
        if self.beating:
            self.say(mavlink.MAVLink_heartbeat_message(2, 3, 1 + 128 * self.armed, self.mode, 4, 3))
        if self.streaming:
            alt = round(self.altitude * 1000)
            self.say(mavlink.MAVLink_global_position_int_message(0, *self.place, alt, alt - 390_000, 100, 200, -50, 0))
            self.say(mavlink.MAVLink_sys_status_message(PREARM, PREARM, self.health, 0, 0, 0, self.percent, *[0] * 6))
            self.say(mavlink.MAVLink_extended_sys_state_message(0, self.landed))
        out = self.driver.poll(self.now, want)
        for message in out:
            assert (message.get_srcSystem(), message.get_srcComponent()) == (7, 191)
            message.pack(mavlink.MAVLink(None, 7, 191))
        if any(getattr(message, "command", None) == INTERVAL for message in out):
            self.ack(INTERVAL)
        return out

    def run(self, want, seconds=0.25):
        return [message for _ in range(round(seconds * 4)) for message in self.tick(want)]

    def commands(self, want, seconds=0.25):
        return [m for m in only("COMMAND_LONG", self.run(want, seconds)) if m.command != INTERVAL]

    def expect(self, want, command):
        (message,) = self.commands(want)
        assert message.command == command
        return message

    def arm(self):
        self.expect(UP, SET_MODE)
        self.mode = GUIDED
        self.ack(SET_MODE)
        self.expect(UP, ARM)
        self.armed = True
        self.ack(ARM)

    def launch(self):
        self.arm()
        self.expect(UP, NAV_TAKEOFF)
        self.ack(NAV_TAKEOFF)
        self.landed = IN_AIR
        self.expect(UP, CHANGE_SPEED)
        self.ack(CHANGE_SPEED)
        self.altitude += 4.8
        self.expect(THERE, CHANGE_SPEED)
        self.ack(CHANGE_SPEED)


def only(kind, messages):
    return [message for message in messages if message.get_type() == kind]


def setpoints(messages):
    return only("SET_POSITION_TARGET_GLOBAL_INT", messages)


@pytest.fixture
def bench():
    bench = Bench()
    bench.run(Idle(), 2)
    return bench


@pytest.fixture
def flying(bench):
    bench.launch()
    return bench


def test_decodes_telemetry(bench):
    state = bench.state
    assert (state.fix, state.height, state.velocity, state.charge) == ((47.0, 8.0), 0.0, (2.0, 1.0, 0.5), 0.8)
    assert (state.heard, state.armed, state.airborne, state.problem) == (True, False, False, None)


def test_a_ground_station_is_not_the_vehicle():
    bench = Bench()
    bench.say(mavlink.MAVLink_heartbeat_message(6, 8, 0, 0, 4, 3), 255, 190)
    assert bench.driver.poll(bench.now, UP) == []
    assert bench.state.problem == "no heartbeat from the autopilot"


@pytest.mark.parametrize("source", [(7, 154), (8, 1)])
def test_ignores_other_components_and_systems(flying, source):
    flying.say(mavlink.MAVLink_heartbeat_message(2, 3, 129, LOITER, 4, 3), *source)
    assert flying.state.steerable


def test_ignores_messages_that_could_not_be_decoded(flying):
    flying.say(mavlink.MAVLink_unknown(99_999, b""))
    assert flying.state.steerable


def test_beats_once_a_second(bench):
    beats = only("HEARTBEAT", bench.run(Idle(), 10))
    assert [(beat.type, beat.autopilot) for beat in beats] == [(18, 8)] * 10


def test_asks_for_rates_and_again_when_they_stop():
    bench = Bench()
    wanted = [(33, 250_000), (1, 500_000), (245, 500_000), (0, 500_000)]
    assert [(m.param1, m.param2) for m in only("COMMAND_LONG", bench.run(Idle(), 10))] == wanted
    bench.streaming = False
    assert [(m.param1, m.param2) for m in only("COMMAND_LONG", bench.run(Idle(), 4))] == wanted


def test_repeats_a_command_until_its_own_ack_comes(bench):
    assert [m.confirmation for m in bench.commands(UP, 1.5)] == [0, 1, 2]
    bench.ack(ARM)
    bench.ack(SET_MODE, to=(255, 190))
    bench.ack(SET_MODE, mavlink.MAV_RESULT_IN_PROGRESS)
    assert bench.expect(UP, SET_MODE).confirmation == 3


def test_launch_goes_on_at_each_ack_without_waiting_for_a_heartbeat(bench):
    bench.beating = False
    mode = bench.expect(UP, SET_MODE)
    bench.ack(SET_MODE)
    arm = bench.expect(UP, ARM)
    bench.ack(ARM)
    assert not bench.state.airborne
    take_off = bench.expect(UP, NAV_TAKEOFF)
    assert bench.state.airborne
    bench.ack(NAV_TAKEOFF)
    speed = bench.expect(UP, CHANGE_SPEED)
    assert (mode.param1, mode.param2, arm.param1, arm.param2) == (1, GUIDED, 1, 0)
    assert (take_off.param7, speed.param1, speed.param2) == (5.0, 1, 12.0)


def test_no_setpoint_until_the_climb_is_over(bench):
    bench.arm()
    bench.expect(UP, NAV_TAKEOFF)
    bench.ack(NAV_TAKEOFF)
    bench.landed, bench.altitude = IN_AIR, 403.0
    assert setpoints(bench.run(THERE, 2)) == []
    assert (bench.state.height, bench.state.steerable) == (3.0, False)
    bench.altitude = 404.6
    (sent,) = setpoints(bench.run(THERE))
    assert (sent.coordinate_frame, sent.type_mask, sent.target_system) == (5, 3520, 7)
    assert (sent.lat_int, sent.lon_int, sent.alt) == (471_000_000, 82_000_000, 430.0)
    assert (sent.vx, sent.vy, sent.vz) == (2.0, 1.0, -0.5)


def test_a_climb_that_levels_off_low_still_ends(bench):
    bench.arm()
    bench.expect(UP, NAV_TAKEOFF)
    bench.landed, bench.altitude = IN_AIR, 403.0
    bench.run(UP, 20)
    assert bench.state.steerable


def test_a_refused_second_copy_of_the_take_off_leaves_it_airborne(bench):
    bench.arm()
    assert [m.command for m in bench.commands(UP, 0.75)] == [NAV_TAKEOFF] * 2
    bench.ack(NAV_TAKEOFF, FAILED)
    assert (bench.state.airborne, bench.state.problem) == (True, None)


def test_a_refused_take_off_disarms(bench):
    bench.arm()
    bench.expect(UP, NAV_TAKEOFF)
    bench.ack(NAV_TAKEOFF, FAILED)
    assert (bench.state.airborne, bench.state.problem) == (False, "take-off refused")
    assert bench.expect(UP, ARM).param1 == 0


def test_lands_and_launches_again_from_a_new_zero(flying):
    flying.expect(Land(), NAV_LAND)
    flying.mode = LAND
    assert flying.commands(Land(), 2) == []
    flying.landed, flying.altitude = ON_GROUND, 402.0
    flying.run(Land())
    assert (flying.state.airborne, flying.state.taken_over) == (True, False)
    flying.armed = False
    flying.run(Land())
    assert (flying.state.airborne, flying.state.height) == (False, 0.0)
    flying.launch()
    assert flying.state.height == pytest.approx(4.8)
    assert setpoints(flying.run(THERE))[0].alt == 432.0


def test_idle_disarms_on_the_ground_without_force(bench):
    bench.arm()
    disarm = bench.expect(Idle(), ARM)
    assert (disarm.param1, disarm.param2) == (0, 0)


def test_idle_never_disarms_in_the_air(flying):
    assert flying.commands(Idle(), 5) == []


@pytest.mark.parametrize("mode", [LOITER, RTL, LAND])
@pytest.mark.parametrize("want", [THERE, Land(), UP, Idle()])
def test_only_heartbeats_follow_a_take_over(flying, mode, want):
    flying.mode, flying.streaming = mode, False
    assert [message.get_type() for message in flying.run(want, 5)] == ["HEARTBEAT"] * 5
    assert (flying.state.taken_over, flying.state.steerable) == (True, False)


def test_an_unanswered_landing_is_not_resent_against_the_pilot(flying):
    flying.expect(Land(), NAV_LAND)
    flying.mode = LOITER
    assert flying.commands(Land(), 3) == []


def test_no_command_goes_out_while_a_take_over_would_be_unseen(flying):
    flying.beating = False
    assert len(setpoints(flying.run(THERE, 4))) == 16
    assert flying.commands(Land(), 2) == []


def test_the_pilot_hands_back_by_choosing_guided(flying):
    flying.mode = LOITER
    flying.run(THERE)
    flying.mode = GUIDED
    out = flying.run(THERE)
    assert (flying.state.taken_over, flying.state.steerable) == (False, True)
    assert len(setpoints(out)) == 1
    assert [(m.command, m.param2) for m in only("COMMAND_LONG", out)] == [(CHANGE_SPEED, 12.0)]


def test_a_hand_back_on_the_ground_ends_the_flight(flying):
    flying.mode, flying.landed = LOITER, ON_GROUND
    flying.run(THERE)
    flying.mode = GUIDED
    flying.expect(THERE, NAV_LAND)
    assert (flying.state.taken_over, flying.state.steerable) == (False, False)


def test_a_take_over_ends_when_down_and_disarmed(flying):
    flying.mode = RTL
    flying.run(THERE)
    flying.landed, flying.armed = ON_GROUND, False
    flying.run(Idle())
    assert (flying.state.taken_over, flying.state.airborne) == (False, False)


def test_a_vehicle_met_in_the_air_is_somebody_elses():
    bench = Bench(mode=GUIDED, armed=True, landed=IN_AIR, altitude=420.0)
    assert {message.get_type() for message in bench.run(THERE, 2)} == {"HEARTBEAT"}
    assert (bench.state.taken_over, bench.state.airborne, bench.state.height) == (True, True, 30.0)


def test_a_vehicle_met_armed_is_not_disarmed():
    bench = Bench(armed=True)
    assert bench.commands(Idle(), 2) == []
    assert bench.state.taken_over


@pytest.mark.parametrize(
    ("name", "value", "problem"),
    [
        ("beating", False, "no heartbeat from the autopilot"),
        ("streaming", False, "no position"),
        ("place", (0, 0), "no position"),
        ("percent", -1, "no battery reading"),
        ("health", 0, "pre-arm checks fail: PreArm: Compass not calibrated"),
    ],
)
def test_a_problem_is_named_and_stops_a_launch(bench, name, value, problem):
    bench.say(mavlink.MAVLink_statustext_message(2, b"PreArm: Compass not calibrated"))
    setattr(bench, name, value)
    bench.run(Idle(), 4)
    assert bench.state.problem == problem
    assert bench.commands(UP, 1) == []


def test_a_refusal_to_arm_clears_by_itself(bench):
    bench.mode = GUIDED
    bench.expect(UP, ARM)
    bench.ack(ARM, FAILED)
    bench.say(mavlink.MAVLink_statustext_message(2, b"Arm: Leaning"))
    assert bench.state.problem == "arming refused: Arm: Leaning"
    assert bench.commands(UP, 4.75) == []
    bench.expect(UP, ARM)
    assert bench.state.problem is None
