"""roost keeps a fleet of drones at work for longer than one battery lasts."""
