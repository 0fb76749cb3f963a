# A week's contract at a solar farm: from sunset to sunrise, every metre of fence is seen each 10 minutes, and an
# aircraft is at any alarm in 90 s. The clocks go forward on the Sunday.
name: Solar farm
origin: {lat: 51.9000, lon: -1.2000}
terrain: flat
wind_limit: 4
time_zone: Europe/London
starts: 2027-03-24 18:20  # in simulation; a real flight goes by the real clock
duration: 7 d
report_every: 1 s
operator: Site security
pilot: Night pilot
airspace:
  fence: [{east: -360, north: -230}, {east: 360, north: -230}, {east: 360, north: 230}, {east: -360, north: 230}]
  keep_out:
    - {at: {east: 120, north: 170}, radius: 7}  # a pylon in the fence line
stations:
  - {id: dock, at: {east: 0, north: 0}, pads: 3, full_charge: 25 min, setup: 30 s}
fleet:
  - id: uav
    count: 3
    station: dock
    speed: 17
    endurance: 24 min
    reserve: 20%
    carries: [thermal]
    registration: "SITE-{id}"
    size: 0.6 m
tasks:
  - kind: patrol
    id: fence
    line:
      - {east: -300, north: -170}
      - {east: 300, north: -170}
      - {east: 300, north: 170}
      - {east: -300, north: 170}
      - {east: -300, north: -170}
    every: 10 min
    altitude: 40
    needs: [thermal]
    when: {from: sunset, until: sunrise}
  - kind: response
    id: sensors
    sites:
      - {name: gate, east: 0, north: -170}
      - {name: inverters, east: 180, north: 40}
      - {name: north-west corner, east: -300, north: 170}
    within: 90 s
    dwell: 1 min
    altitude: 40
    priority: 5
    needs: [thermal]
    when: {from: sunset, until: sunrise}
  - kind: visit
    id: panels
    sites: [{east: -180, north: -60}, {east: -180, north: 70}, {east: 90, north: 90}, {east: 190, north: -70}]
    altitude: 30
    photos: true
    when: {from: "11:00", until: "12:00", days: [mon, thu]}
events:  # for the rehearsal; in flight, sensors send these through the API
  - {at: 2027-03-24 18:27, type: call_out, task: sensors, site: gate}
  - {at: 2027-03-25 02:14, type: call_out, task: sensors, site: north-west corner}
  - {at: 2027-03-26 23:41, type: call_out, task: sensors, site: inverters}
  - {at: 2027-03-28 02:05, type: call_out, task: sensors, site: north-west corner}
  - {at: 2027-03-29 21:30, type: call_out, task: sensors, site: gate}
  - {at: 2027-03-29 21:33, type: call_out, task: sensors, site: inverters}
