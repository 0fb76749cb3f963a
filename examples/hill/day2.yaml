# The morning after ../hill.yaml. From the top of the repository:
#   roost rehearse examples/hill.yaml --out out/day1
#   roost export out/day1
#   roost rehearse examples/hill/day2.yaml --out out/day2
name: Hill search, day two
origin: {lat: 54.4600, lon: -3.0900}
terrain: terrain.tif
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
    searched: {file: ../../out/day1/export/search.geojson}
    area:
      - {east: -330, north: 80}
      - {east: 330, north: 80}
      - {east: 300, north: 520}
      - {east: -300, north: 520}
