"""Searches an area: `grid` records what was seen, `strokes` and `sweeps` say where to fly, and `task` flies it."""
