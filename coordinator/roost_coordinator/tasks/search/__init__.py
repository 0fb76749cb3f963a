"""Searches an area: `grid` and `sight` record what was seen, `strokes` and `sweeps` say where to fly, `looks` hovers
where it is asked to, `saved` outlives a restart, and `task` flies it all."""
