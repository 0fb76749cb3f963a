"""Sees every point of a line at least so often."""
