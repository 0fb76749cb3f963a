"""A first search, for `roost init`."""

from roost.starter.draft import Draft, Starter, points


class SearchStarter(Starter):
    sample = Draft("search", "First search", points((-120, 60), (120, 60), (120, 220), (-120, 220)), count=2)
    takes = "area"
    work = """\

tasks:
  - kind: search  # covers an area in lanes
    id: field
    area: $shape
    swath: 40 m  # the width that the camera sees from `altitude`
    altitude: 50 m
"""
