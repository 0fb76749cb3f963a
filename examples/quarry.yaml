# A night at a quarry: three posts held for eight hours by quads whose packs one person swaps by hand.
# At 3 h one swap is 25 minutes late.
name: Quarry night
origin: {lat: 47.4165, lon: 8.1440}
terrain: flat
wind_limit: 4
report_every: 2 s
duration: 8 h
airspace:
  fence: {at: {east: 0, north: 0}, radius: 420}
  keep_out:
    - {at: {east: 90, north: 150}, radius: 30}  # the crusher
stations:
  - id: gate
    at: {east: 0, north: 0}
    pads: 6
    service: manual
    crew: 1
    setup: 2 min
    packs: 30
    chargers: 20
    cooling: 15 min
    full_charge: 75 min
fleet:
  - {id: quad, count: 6, station: gate, speed: 12, endurance: 16 min, reserve: 20%}
tasks:
  - kind: perimeter
    id: fence
    altitude: 40
    posts:
      - {east: 0, north: 300}
      - {east: 260, north: -150}
      - {east: -260, north: -150}
faults:
  - {at: 3 h, type: late_swap, delay: 25 min}
