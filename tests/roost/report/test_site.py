from xml.etree.ElementTree import fromstring

from roost.plots.site import site_plan
from tests.missions import at, built, ring, yard


def words(svg):
    return [each.text for each in fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_the_plan_names_all_that_the_mission_states():
    search = {"kind": "search", "id": "wood", "altitude": 50, "swath": 30, "area": {"at": at(0, 300), "radius": 60}}
    data = yard(
        airspace={
            "fence": {"at": at(0, 0), "radius": 450},
            "keep_out": [{"at": at(-200, 200), "radius": 30}],
            "hazards": [{"at": at(200, 200), "radius": 30}],
        },
        tankers=[{"id": "bowser", "track": ring(4, 250), "altitude": 90, "speed": 3, "service": 30}],
        events=[
            {"at": 60, "type": "keep_out", "for": 120, "zone": {"at": at(0, -330), "radius": 30}},
            {"at": 90, "type": "add_task", "task": search},
        ],
    )
    assert set(words(site_plan(built(data), []))) >= {
        *("Fence", "Keep-out", "Hazard", "Station", "Pad", "Post", "Tanker's loop", "N", "200 m"),
        *("base, 5 pads", "ring: post 1", "post 2", "bowser, 90 m up"),
        *("Keep-out, added later", "keep-out from 0:01:00 to 0:03:00"),
        *("Area to search, added later", "wood, added at 0:01:30"),
    }


def test_a_bare_plot_draws_even_an_infeasible_mission_under_its_name(cli, tmp_path):
    done = cli("check", yard(posts=3, count=1, duration=200), "--plot", "--json")
    assert done.returncode == 1
    assert done.stdout.startswith('{"feasible": false')
    assert words((tmp_path / "given.svg").read_text())[1].startswith("Not feasible")


def test_a_plot_must_be_an_svg_file(cli):
    done = cli("check", yard(), "--plot", "site.png")
    assert (done.returncode, done.stderr) == (2, "--plot: expected the name of an .svg file, found 'site.png'\n")
