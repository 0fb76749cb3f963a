# Two aircraft search a hillside for a missing walker, steered as clues come in, until the light fails.
# hill/day2.yaml goes on the next morning. docs/guide/search.md has the commands for both.
name: Hill search, day one
origin: {lat: 54.4600, lon: -3.0900}
terrain: hill/terrain.tif
wind_limit: 3
airspace: {floor: 30}
stations:
  - {id: truck, at: {east: 0, north: 0}, pads: 2, full_charge: 0, setup: 60 s}
fleet:
  - {id: uav, count: 2, station: truck, speed: 13, endurance: 18 min, reserve: 20%}
tasks:
  - kind: search
    id: slope
    altitude: 60
    camera: {fov: 62, overlap: 20%}
    area:
      - {east: -330, north: 80}
      - {east: 330, north: 80}
      - {east: 300, north: 520}
      - {east: -300, north: 520}
events:  # what the team would send from the console
  - {at: 60 s, type: search_first, task: slope, area: {at: {east: 230, north: 440}, radius: 80}}  # a whistle was heard
  - {at: 170 s, type: find, task: slope, point: {east: 250, north: 430}, note: Red rucksack}
  - {at: 175 s, type: look, task: slope, point: {east: 250, north: 430}, dwell: 20 s}
  - {at: 200 s, type: search_again, task: slope, area: {at: {east: 250, north: 430}, radius: 40}}
  - {at: 200 s, type: search_first, task: slope, area: {at: {east: 250, north: 430}, radius: 40}}
  - {at: 7 min, type: cancel_task, task: slope}  # dusk
faults:
  - {at: 5 min, type: link_down, vehicle: uav2, for: 50 s}  # behind the ridge
