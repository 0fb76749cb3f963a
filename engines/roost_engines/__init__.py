"""Planners: pure functions from a problem to a solution."""
