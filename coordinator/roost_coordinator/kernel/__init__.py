"""The coordinator as a state machine. Nothing here reads a clock, a socket or a disk."""
