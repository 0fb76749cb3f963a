"""A first escort, for `roost init`."""

from roost.starter.draft import Draft, Starter, points


class EscortStarter(Starter):
    sample = Draft("escort", "First escort", points((-100, 60), (0, 120), (120, 80)), count=3)
    takes = "line"
    work = """\

tasks:
  - kind: escort  # keeps an aircraft over someone who follows a known track
    id: walk
    track: $shape
    speed: 1.5 m/s  # the customer's
    start: $start  # when the customer sets off; an aircraft must be able to get there by then
    altitude: 30 m
"""
