import time
from pathlib import Path

from tests.field.network import GROUND, WORLD, Network
from tests.field.rig import POSTS, Json, Site, watch

PARTITION = 12.0  # s; long enough for the agents to give up their connections


def in_state(status: Json, state: str) -> set[str]:
    return {name for name, each in status["vehicles"].items() if each["state"] == state}


def test_the_watch_goes_on_through_loss_and_a_partition(tmp_path: Path) -> None:
    with (
        Network(["uav1", "uav2", "uav3"]) as network,
        Site(tmp_path, watch(posts=1, count=3), ground=GROUND, world=WORLD, hosts=network.hosts) as site,
    ):
        site.bring_up()
        network.lose(30)
        site.operate("start")
        (first,) = in_state(site.await_status("a launch", 60, lambda status: in_state(status, "air")), "air")
        assert all(network.lost(name) for name in ["ground", *site.fleet])

        network.lose(100)
        time.sleep(PARTITION)
        site.await_status("the partition", 20, lambda status: in_state(status, "silent") == set(site.fleet))
        network.lose(30)

        site.await_status(
            f"{first} heard at the post", 60, lambda status: site.is_at(status["vehicles"][first], POSTS[0])
        )
        site.operate("recall", first)

        def relieved(status: Json) -> bool:
            return any(site.is_at(each, POSTS[0]) for name, each in status["vehicles"].items() if name != first)

        site.await_status("another aircraft at the post", 90, relieved)
        time.sleep(3)
        _, truth = site.judge()
        guards = {name for name, rows in truth.items() if any(site.is_at(row, POSTS[0]) for row in rows)}
        assert guards > {first}
