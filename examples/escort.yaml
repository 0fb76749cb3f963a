# A walk between two stations that outlasts a battery. A second customer calls in flight, and then changes her way.
name: Two walkers
origin: {lat: 55.9440, lon: -3.1620}
stations:
  - {id: west, at: {east: -350, north: 0}, pads: 4, full_charge: 3 min, setup: 10 s}
  - {id: east, at: {east: 350, north: 0}, pads: 4, full_charge: 3 min, setup: 10 s}
fleet:  # the spare pads let aircraft change stations
  - {id: w, count: 3, station: west, speed: 12, endurance: 8 min, reserve: 20%}
  - {id: e, count: 3, station: east, speed: 12, endurance: 8 min, reserve: 20%}
tasks:
  - kind: escort
    id: ada
    start: 90 s
    speed: 1.5
    altitude: 30
    track: [{east: -480, north: 90}, {east: -200, north: 240}, {east: 150, north: 170}, {east: 480, north: 220}]
events:
  - at: 3 min  # two minutes' notice
    type: add_task
    task: {kind: escort, id: bea, start: 5 min, speed: 1.5, altitude: 30,
           track: [{east: 300, north: -130}, {east: -300, north: -90}]}
  - {at: 7 min, type: reroute, task: bea, track: [{east: -90, north: -250}, {east: -400, north: -190}]}
