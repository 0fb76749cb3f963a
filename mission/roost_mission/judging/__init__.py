"""Measures how well a task is served, from where the aircraft are at whole seconds."""
