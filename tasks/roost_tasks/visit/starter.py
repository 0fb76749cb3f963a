"""A first visit, for `roost init`."""

from roost.starter.draft import Draft, Starter, points


class VisitStarter(Starter):
    sample = Draft("visit", "First round", points((150, 60), (90, 180), (-120, 150), (-160, -70)), count=2)
    takes = "spots"
    work = """\

tasks:
  - kind: visit  # shares the sites among the aircraft
    id: sites
    sites: $shape
    dwell: 10 s  # the time to stay at each
    altitude: 40 m
    # every: 30 min  # go round again this often; needs a `duration`
"""
