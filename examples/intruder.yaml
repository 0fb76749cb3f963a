# Someone walks in between two of four posts. A guard follows, and a spare aircraft takes over its post.
name: Depot intruder
origin: {lat: 45.0700, lon: 7.6000}
duration: 7 min
stations:
  - {id: depot, at: {east: 0, north: 0}, pads: 6, full_charge: 10 min}
fleet:
  - {id: uav, count: 6, station: depot, speed: 12, endurance: 20 min, reserve: 20%}
tasks:
  - kind: perimeter
    id: fence
    altitude: 40
    posts: [{east: 260, north: -140}, {east: 260, north: 140}, {east: -260, north: 140}, {east: -260, north: -140}]
events:
  - at: 3 min
    type: intruder
    task: fence
    speed: 2
    track: [{east: 90, north: 200}, {east: -20, north: 110}, {east: -150, north: 70}, {east: -170, north: -50}]
