
tasks:
  - kind: perimeter  # keeps an aircraft at each post, and relieves it before its battery runs low
    id: ring
    around: $shape
    posts: $posts  # spaced evenly along `around`; or leave that out, and list the points here
    altitude: 30 m
