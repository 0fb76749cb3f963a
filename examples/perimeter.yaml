# Three posts on Tempelhofer Feld, Berlin, held for twice as long as a battery lasts.
# The batteries are short and the chargers quick, so that there is much to see in little time.
name: Tempelhof watch
origin: {lat: 52.4730, lon: 13.4030}
terrain: flat
wind_limit: 2
duration: 16 min
airspace:
  fence:
    - {lat: 52.4705, lon: 13.3985}
    - {lat: 52.4705, lon: 13.4075}
    - {lat: 52.4755, lon: 13.4075}
    - {lat: 52.4755, lon: 13.3985}
  keep_out:
    - {at: {lat: 52.4739, lon: 13.4030}, radius: 25}
stations:
  - {id: base, at: {lat: 52.4730, lon: 13.4030}, pads: 7, full_charge: 2 min, setup: 15 s}
fleet:
  - {id: uav, count: 7, station: base, speed: 12, endurance: 8 min, reserve: 20%}
tasks:
  - kind: perimeter
    id: ring
    altitude: 40
    posts:
      - {lat: 52.4747, lon: 13.4030}
      - {lat: 52.4721, lon: 13.4054}
      - {lat: 52.4721, lon: 13.4006}
