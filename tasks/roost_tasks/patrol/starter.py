"""A first patrol, for `roost init`."""

from roost.starter.draft import Draft, Starter, circle


class PatrolStarter(Starter):
    sample = Draft("patrol", "First patrol", circle(120), count=2, duration="8 min", endurance="10 min")
    takes = "boundary"
    work = """\
# time_zone: Europe/Zurich  # the site's own, for `when`

tasks:
  - kind: patrol  # sees every point of the line at least so often, with as few flights as it can
    id: fence
    line: $shape
    every: $every
    altitude: 30 m
    # unpredictable: true  # vary the timing and the direction; it takes more aircraft
    # when: {from: sunset, until: sunrise}  # every night; give it a long `duration`, or `forever`
"""
