"""Real firmware in place of the built-in autopilots."""
