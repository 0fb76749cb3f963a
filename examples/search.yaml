# Three aircraft search a U-shaped shore. One is lost, and the others fly over what it had not seen.
name: Shore search
origin: {lat: 61.0500, lon: 28.1000}
stations:
  - {id: jetty, at: {east: 0, north: 0}, pads: 3, full_charge: 4 min}
fleet:
  - {id: uav, count: 3, station: jetty, speed: 12, endurance: 15 min, reserve: 20%}
tasks:
  - kind: search
    id: shore
    altitude: 50
    swath: 50  # the width that the camera sees from that height
    area:
      - {east: -350, north: 80}
      - {east: 350, north: 80}
      - {east: 350, north: 440}
      - {east: 150, north: 440}
      - {east: 110, north: 240}
      - {east: -110, north: 240}
      - {east: -150, north: 440}
      - {east: -350, north: 440}
faults:
  - {at: 100 s, type: vehicle_lost, vehicle: uav2}
