"""A first guarded site, with a patrol beside the response, for `roost init`."""

from roost.starter.draft import Draft, Starter, circle


class ResponseStarter(Starter):
    sample = Draft("response", "First guarded site", circle(120), count=3, duration="8 min", endurance="10 min")
    work = """\
# time_zone: Europe/Zurich  # the site's own, for `when`

tasks:
  - kind: response  # keeps an aircraft ready, and sends the quickest when a site calls
    id: sensors
    sites: [{name: gate, east: 0, north: -120}, {name: store, east: 70, north: 60}]
    within: 60 s
    dwell: 30 s  # the time to stay there
    altitude: 30 m
    # when: {from: sunset, until: sunrise}  # every night; give it a long `duration`, or `forever`
  - kind: patrol
    id: fence
    line: $shape
    every: $every
    altitude: 30 m

events:  # in flight, a sensor sends this through the API
  - {at: 90 s, type: call_out, task: sensors, site: gate}
"""
