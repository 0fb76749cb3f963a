"""Proof of service: each night of one or more records, against what the mission promised."""
