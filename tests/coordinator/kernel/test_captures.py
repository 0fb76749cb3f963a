from roost_coordinator.kernel.captures import DEAD_AFTER, DISTRUST, Captures
from roost_coordinator.kernel.duty import Duty, Shift, Work
from roost_coordinator.kernel.flights.shooting import shoots_for
from roost_coordinator.kernel.memory import Photographed
from roost_coordinator.kernel.notices import NoticeBoard, Topic
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import Shoot
from roost_protocol.links.messages import NO_ORDER, Capture, Order


def capture(number, *, taken=True, order=(1, 1), t=5.0):
    return Capture((*order, number), t, (0.0, 0.0, 30.0), "wood", taken=taken)


def test_each_capture_counts_once_and_is_acknowledged_only_when_handed_on():
    captures = Captures(Photographed({"a": (1, 1, 1)}, {"wood": 1}), NoticeBoard())
    for numbers in ((1, 2), (2, 3)):
        captures.hear(9, "a", map(capture, numbers))
    assert captures.acknowledged("a") == (1, 1, 1)
    assert [each.capture.id[2] for each in captures.take_new()] == [2, 3]
    assert (captures.acknowledged("a"), captures.taken) == ((1, 1, 3), {"wood": 3})


def test_neither_an_earlier_mission_nor_lost_files_hide_new_captures():
    captures, left_over = Captures(Photographed(), NoticeBoard()), capture(300, order=(1, 57), t=4000)
    news = [capture(301), capture(1, order=(1, 2))]
    captures.hear(9, "a", [left_over, *news])
    assert [each.capture for each in captures.take_new()] == news


def test_a_camera_is_dead_after_misses_in_a_row_until_it_works_or_gets_another_chance():
    captures = Captures(Photographed(), notices := NoticeBoard())
    captures.hear(9, "a", [capture(n, taken=n == DEAD_AFTER) for n in range(1, 2 * DEAD_AFTER)])
    assert not captures.dead_cameras(9)
    captures.hear(9, "a", [capture(n, taken=False) for n in (20, 21)])
    assert (captures.dead_cameras(9), captures.dead_cameras(9 + DISTRUST)) == ({"a"}, set())
    captures.hear(9, "a", [capture(22)])
    assert not captures.dead_cameras(9)
    assert [each.topic for each in notices.take()] == [Topic.CAMERA_DEAD, Topic.CAMERA_WORKS]


def test_an_order_has_photos_only_for_its_shift_and_keeps_those_of_its_base_until_the_branch():
    work = Route((0, 0, 30), 0).to((900, 0, 30), 90)
    duty = Duty(key=("wood", "", 1), priority=0, kind=Work.PATH, work=work, minimum=1, shoots=(Shoot(every=30),))
    shoots = shoots_for(Shift("a", duty, 40, 100, delay=40), None, 0, 3, 0)
    assert shoots == (Shoot(40, 100, 30, label="wood"),)
    homeward = shoots_for(None, Order((1, 1), NO_ORDER, 3, work, shoots=shoots), 60, 63, 0)
    assert homeward == (Shoot(60, 63, 30, label="wood"),)
