
tasks:
  - kind: search  # covers an area in lanes
    id: field
    area: $shape
    swath: 40 m  # the width that the camera sees from `altitude`
    altitude: 50 m
