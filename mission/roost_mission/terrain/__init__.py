"""Terrain files to the grid that a mission carries."""
