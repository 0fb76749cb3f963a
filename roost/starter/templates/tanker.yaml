    charge: 60%  # at the start, in simulation
    tanker: bowser  # refuels there, in the air

tankers:
  - id: bowser
    track: $shape  # flown as a loop
    altitude: 70 m
    speed: 3 m/s
    service: 30 s  # the time for one fill

tasks: []  # with work here, aircraft go to the tanker by themselves when they run low

events:  # what an operator could send; the higher `priority` is served sooner
  - {at: 10 s, type: refuel, vehicle: uav1, priority: 1}
  - {at: 10 s, type: refuel, vehicle: uav2, priority: 3}
