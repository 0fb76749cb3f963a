"""Flies a mission in simulation, in virtual time or over sockets."""
