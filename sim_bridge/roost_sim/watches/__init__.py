"""Measures how well each task was served, from the truth at whole seconds."""
