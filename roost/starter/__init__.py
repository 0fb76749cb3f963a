"""Writes a first mission, from a template or round a map file."""
