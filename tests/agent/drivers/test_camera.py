import pytest
from msgspec.structs import replace
from pymavlink.dialects.v20 import all as mavlink

from tests.agent.drivers.bench import THERE, CopterBench, Px4Bench

START_CAPTURE, DIGICAM = 2000, 203
PHOTO = replace(THERE, photo=7)
CAMERA = 101
NEAR = 470_000_500, 80_000_000


def captured(index=4, result=1, place=NEAR, file=b""):
    pose = *place, 405_000, 0, [1, 0, 0, 0]
    return mavlink.MAVLink_camera_image_captured_message(index * 100, 0, 0, *pose, index, result, file)


def feedback(index=4, place=NEAR, altitude=405.0):
    return mavlink.MAVLink_camera_feedback_message(index * 100, 0, 0, index, *place, altitude, 5, 0, 0, 0, 0, 0)


def camera_beat():
    return mavlink.MAVLink_heartbeat_message(mavlink.MAV_TYPE_CAMERA, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, 4, 3)


@pytest.mark.parametrize(
    ("kind", "command", "confirmation"), [(CopterBench, START_CAPTURE, feedback), (Px4Bench, DIGICAM, captured)]
)
def test_each_firmware_is_asked_once_in_its_own_way_and_only_a_photo_confirms(kind, command, confirmation):
    bench = kind.flying()
    (asked,) = bench.commands(PHOTO, 1.5)
    assert (asked.command, asked.target_component, asked.param3 + asked.param5) == (command, 1, 1)
    bench.ack(command)
    bench.say(mavlink.MAVLink_camera_trigger_message(1, 4))
    bench.say(confirmation(), system=8)
    assert bench.state.exposure is None
    bench.say(confirmation())
    exposure = bench.state.exposure
    assert (exposure.number, exposure.taken, exposure.index) == (7, True, 4)
    assert (exposure.fix, exposure.altitude) == ((47.00005, 8.0), 405)


def test_a_camera_of_its_own_is_asked_itself_and_its_word_alone_counts(flying):
    flying.say(camera_beat(), component=CAMERA)
    asked = flying.expect(PHOTO, START_CAPTURE)
    assert (asked.target_system, asked.target_component, asked.param3, asked.param4) == (7, CAMERA, 1, 7)
    flying.say(feedback())
    assert flying.state.exposure is None
    flying.say(captured(place=(0, 0), file=b"/DCIM/A\x07004.JPG"), component=CAMERA)
    exposure = flying.state.exposure
    assert (exposure.taken, exposure.file, exposure.fix) == (True, "/DCIM/A004.JPG", pytest.approx((47, 8)))


def test_a_repeated_confirmation_is_no_new_photo_and_a_failure_is_none_at_all(flying):
    flying.run(PHOTO)
    flying.say(captured(4))
    flying.run(replace(PHOTO, photo=8))
    flying.say(captured(4))
    assert flying.state.exposure.number == 7
    flying.say(captured(5, result=0))
    assert (flying.state.exposure.number, flying.state.exposure.taken) == (8, False)


@pytest.mark.parametrize("wrong", [{"place": (0, 0)}, {"place": (2**31 - 1, 0)}, {"altitude": float("nan")}])
def test_a_place_that_cannot_be_gives_way_to_that_of_the_trigger(wrong):
    bench = CopterBench.flying()
    bench.run(PHOTO)
    bench.say(feedback(**wrong))
    assert (*bench.state.exposure.fix, bench.state.exposure.altitude) == pytest.approx((47, 8, 404.8))


def test_nothing_is_triggered_under_a_pilot(flying):
    flying.mode = flying.MANUAL
    assert flying.commands(PHOTO, 2) == []
    assert flying.state.taken_over
