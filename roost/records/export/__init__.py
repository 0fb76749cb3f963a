"""A record as files that map programs open."""
