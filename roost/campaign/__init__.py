"""Rehearsals under random faults: one seed at a time, or many on all cores, with each failure shrunk."""
