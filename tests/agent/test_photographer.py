import pytest
from msgspec.structs import replace

from roost_agent.drivers.base import Exposure
from roost_agent.memory import AgentMemory, FileStore
from roost_agent.photographer import MOST_TRIES, Album, Photographer
from roost_protocol.flight.route import Route
from roost_protocol.flight.shoots import Shoot
from roost_protocol.links.messages import NO_ORDER, Order

ROUTE = Route((0, 0, 30), 0).to((300, 0, 30), 30).held(60)
ROW = Order((1, 1), NO_ORDER, 0, ROUTE, shoots=(Shoot(10, 20, 25, label="wood"),))
SPOT = replace(ROW, shoots=(Shoot(32, 50, site=4),))


def following(order, album=None):
    photographer = Photographer(album or Album())
    photographer.follow(order)
    return photographer


def fly(photographer, begins, ends, *, works=True, late=0.0, off=0.0):
    for tick in range(round(begins * 4), round(ends * 4)):
        now, number = tick / 4, photographer.wanted
        photographer.settle(now, Exposure(number, taken=True) if number and works else None, None)
        east, north, up = ROUTE.position(now - late)
        photographer.work(now, now, now, (east, north + off, up))
    return [(each.position[0], each.taken) for each in photographer.album.captures]


def test_photos_are_taken_within_the_shoot_and_nowhere_else():
    assert fly(following(ROW), 0, 60) == [(112.5, True), (137.5, True), (162.5, True), (187.5, True)]


@pytest.mark.parametrize("when", [13.0, 14.0], ids=["between photos", "while one is awaited"])
def test_a_revision_neither_repeats_nor_skips_a_photo(when):
    photographer = following(ROW)
    fly(photographer, 0, when)
    shoots = (ROW.shoots[0].delayed(3),)
    photographer.follow(Order((1, 2), ROW.id, 16, ROUTE.delayed(3), absorbs=3, shoots=shoots))
    assert fly(photographer, when + 3, 60, late=3) == fly(following(ROW), 0, 60)


def test_a_spot_is_tried_a_few_times_and_only_from_the_spot():
    assert fly(following(SPOT), 0, 60) == [(300, True)]
    assert fly(following(SPOT), 0, 60, works=False) == [(300, False)] * MOST_TRIES
    assert fly(following(SPOT), 0, 60, off=6) == [(300, False)]


def test_a_restart_keeps_the_captures_and_takes_none_again(tmp_path):
    first = following(ROW)
    fly(first, 0, 15)
    FileStore(tmp_path, "uav1").save(AgentMemory(album=first.album))
    second = following(ROW, FileStore(tmp_path, "uav1").load().album)
    assert fly(second, 15, 60) == fly(following(ROW), 0, 60)
    second.acknowledge((1, 1, 3))
    assert [each.id for each in second.oldest(answered=True)] == [(1, 1, 4)]


def test_damaged_captures_do_not_stop_the_agent(tmp_path, caplog):
    FileStore(tmp_path, "uav1").save(AgentMemory(gauge_follows_load=True))
    (tmp_path / "captures.json").write_text('{"captures": [[')
    assert FileStore(tmp_path, "uav1").load() == AgentMemory(gauge_follows_load=True)
    assert "captures in it are lost" in caplog.text
