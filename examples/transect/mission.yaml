# Install the kind first: pip install examples/transect
name: Deer count
origin: {lat: 54.4609, lon: -3.0886}
stations:
  - {id: base, at: {east: 0, north: 0}, pads: 2, full_charge: 20 min}
fleet:
  - {id: uav, count: 2, station: base, speed: 10, endurance: 12 min, reserve: 20%}
tasks:
  - kind: transect
    id: ridge
    altitude: 40 m
    line: [{east: 60, north: 40}, {east: 300, north: 120}, {east: 240, north: 300}]
