# yaml-language-server: $$schema=$schema
#
# A mission for roost. Bare numbers are metres, seconds and m/s; `25 min`, `400 ft` and `20%` work too.
# A point is {lat: 47.3977, lon: 8.5456}, or {east: 90, north: 40} in metres from `origin`.
# A shape is a list of points, a circle {at: POINT, radius: 50}, or {file: site.kml, name: Fence}.

name: $name
origin: {lat: $lat, lon: $lon}  # $about_origin
terrain: flat  # level with the origin; on hills, the path of a GeoTIFF or SRTM .hgt file
wind_limit: 2 m/s  # the wind that every route allows for
$duration

airspace:
  floor: 20 m  # the lowest cruising height
  ceiling: 120 m
  # fence: {at: {east: 0, north: 0}, radius: $reach}  # the area to stay inside
  $keep_out  # areas to stay out of

stations:
  - id: base
    at: {east: 0, north: 0}
    pads: $count  # one for each aircraft, laid out 20 m apart round `at`; or a list of points
    full_charge: $full_charge  # from empty to full; 0 for a battery swap
    setup: $setup  # added to every charge or swap

fleet:  # $about_fleet
  - id: uav  # numbered: uav1, uav2, ...
    count: $count
    station: base
    speed: $speed m/s  # the greatest airspeed to use
    endurance: $endurance  # in the air, from full to empty
    reserve: $reserve%  # left at landing, at least
    firmware: ardupilot  # or px4
    # cells: 6  # in series in its pack; left out, the count is read from the autopilot's parameters
    take_over: radio  # a pilot has sticks; or ground_station, if a person only changes modes from one
$work
# To see what the fleet does about trouble, in simulation:
# faults:
#   - {at: 1 min, type: link_down, vehicle: uav1, for: 30 s}
