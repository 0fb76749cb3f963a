# Three aircraft look at twelve masts, round a keep-out and a hazard.
name: Mast inspection
origin: {lat: -37.6200, lon: 143.8800}
airspace:
  keep_out:  # never entered
    - [{east: 130, north: 30}, {east: 260, north: 30}, {east: 260, north: 260}, {east: 130, north: 260}]
  hazards:  # crossed only if the way round costs more
    - {at: {east: -230, north: 80}, radius: 70, risk: 80%}
stations:
  - {id: yard, at: {east: 0, north: 0}, pads: 3, full_charge: 5 min}
fleet:
  - {id: uav, count: 3, station: yard, speed: 12, endurance: 12 min, reserve: 20%}
tasks:  # with no `duration`, the mission ends when the work is done
  - kind: visit
    id: masts
    altitude: 40
    dwell: 10 s
    sites:
      - {east: 380, north: 130}
      - {east: 500, north: 40}
      - {east: 520, north: 220}
      - {east: 400, north: 320}
      - {east: 40, north: 200}
      - {east: -40, north: 340}
      - {east: -170, north: 400}
      - {east: 90, north: 420}
      - {east: -400, north: 110}
      - {east: -510, north: 60}
      - {east: -520, north: 230}
      - {east: -410, north: 310}
