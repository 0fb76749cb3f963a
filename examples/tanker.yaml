# Four aircraft queue behind a tanker. The last then becomes urgent, and passes under the others to the front.
name: Tanker queue
origin: {lat: 40.7600, lon: -113.8900}
stations:
  - {id: strip, at: {east: 0, north: 0}, pads: 4, full_charge: 30 min}
tankers:
  - {id: bowser, track: {at: {east: 0, north: 0}, radius: 250}, altitude: 70, speed: 3, service: 60 s}
fleet:
  - {id: uav, count: 4, station: strip, speed: 14, endurance: 30 min, reserve: 15%, charge: 70%, tanker: bowser}
tasks: []
events:  # a higher priority is served sooner
  - {at: 10 s, type: refuel, vehicle: uav1, priority: 4}
  - {at: 10 s, type: refuel, vehicle: uav2, priority: 3}
  - {at: 10 s, type: refuel, vehicle: uav3, priority: 2}
  - {at: 10 s, type: refuel, vehicle: uav4, priority: 1}
  - {at: 130 s, type: priority, vehicle: uav4, priority: 10}
