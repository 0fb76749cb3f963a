"""Runs the engines: for a mission, or for one problem."""
