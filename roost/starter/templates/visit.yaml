
tasks:
  - kind: visit  # shares the sites among the aircraft
    id: sites
    sites: $shape
    dwell: 10 s  # the time to stay at each
    altitude: 40 m
    # every: 30 min  # go round again this often; needs a `duration`
