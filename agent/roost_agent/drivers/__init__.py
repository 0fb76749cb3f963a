"""Drivers turn what the agent wants into one firmware's MAVLink."""
