"""What is flown: routes, paths, zones, terrain, wind and power."""
