"""The other side of MAVLink: a simulated world, its autopilots and its referee."""
