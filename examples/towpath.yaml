# A ride past three stations, farther than any aircraft could fly out and back. All the aircraft start at the first,
# so some must hop ahead, empty, and recharge before the rider comes.
name: Towpath
origin: {lat: 52.0580, lon: -0.8110}
stations:
  - {id: lock, at: {east: 0, north: 0}, pads: 3, full_charge: 1 min, setup: 10 s}
  - {id: mill, at: {east: 900, north: 0}, pads: 3, full_charge: 1 min, setup: 10 s}
  - {id: weir, at: {east: 1800, north: 0}, pads: 3, full_charge: 1 min, setup: 10 s}
fleet:
  - {id: uav, count: 3, station: lock, speed: 14, endurance: 6 min, reserve: 20%}
tasks:
  - kind: escort
    id: rider
    start: 2 min
    speed: 4
    altitude: 30
    track: [{east: 0, north: 70}, {east: 900, north: 90}, {east: 1850, north: 70}]
