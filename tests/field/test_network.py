import time
from pathlib import Path

from tests.field.network import GROUND, WORLD, Network
from tests.field.rig import POSTS, Json, Site, watch

PARTITION = 12.0  # s; long enough for the agents to give up their connections


def in_state(status: Json, state: str) -> set[str]:
    return {name for name, each in status["vehicles"].items() if each["state"] == state}


def guards(site: Site, status: Json) -> set[str]:
    return {name for name, each in status["vehicles"].items() if site.is_at(each, POSTS[0])}


def test_the_watch_goes_on_through_loss_and_a_partition(tmp_path: Path) -> None:
    with (
        Network(["uav1", "uav2", "uav3"]) as network,
        Site(tmp_path, watch(posts=1, count=3), ground=GROUND, world=WORLD, hosts=network.hosts) as site,
    ):
        site.bring_up()
        network.lose(30)
        site.operate("start")
        site.await_status("a launch", 120, lambda status: in_state(status, "air"))
        first = min(guards(site, site.await_status("the post reached", 60, lambda status: guards(site, status))))
        assert all(network.lost(name) for name in ["ground", *site.fleet])

        network.lose(100)
        time.sleep(PARTITION)
        site.await_status("the partition", 20, lambda status: in_state(status, "silent") == set(site.fleet))
        network.heal()
        site.await_status("all heard again", 60, lambda status: not in_state(status, "silent"))

        site.operate("recall", first)
        site.await_status("a relief", 90, lambda status: (now := guards(site, status)) and first not in now)
        time.sleep(3)
        _, truth = site.judge()
        assert {name for name, rows in truth.items() if any(site.is_at(row, POSTS[0]) for row in rows)} > {first}
