"""Runs the engines: for a mission, for one problem, or side by side."""
