"""A first perimeter, for `roost init`."""

from roost.starter.draft import Draft, Starter, circle


class PerimeterStarter(Starter):
    sample = Draft("perimeter", "First watch", circle(90), count=5, duration="4 min")
    takes = "outline"
    work = """\

tasks:
  - kind: perimeter  # keeps an aircraft at each post, and relieves it before its battery runs low
    id: ring
    around: $shape
    posts: $posts  # spaced evenly along `around`; or leave that out, and list the points here
    altitude: 30 m
"""
