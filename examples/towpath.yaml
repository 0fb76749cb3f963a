# A ride past three stations, farther than any aircraft could fly out and back. All the aircraft start at the first,
# so some must hop ahead, empty, and recharge before the rider comes.
name: Towpath
origin: {lat: 52.0580, lon: -0.8110}
stations:
  - {id: lock, at: {east: 0, north: 0}, pads: 4, full_charge: 1 min, setup: 10 s}
  - {id: mill, at: {east: 1200, north: 0}, pads: 4, full_charge: 1 min, setup: 10 s}
  - {id: weir, at: {east: 2400, north: 0}, pads: 4, full_charge: 1 min, setup: 10 s}
fleet:
  - {id: uav, count: 4, station: lock, speed: 14, endurance: 6 min, reserve: 20%}
tasks:
  - kind: escort
    id: rider
    start: 150 s
    speed: 5
    altitude: 30
    track: [{east: 0, north: 70}, {east: 1200, north: 90}, {east: 2600, north: 70}]
