"""Rehearsals under random faults: one seed at a time, or many on all cores or a cluster, with each failure shrunk."""
