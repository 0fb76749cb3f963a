"""Holds posts: `task` spreads the reliefs, each `post` asks for its shifts, and `intruders` has guards follow."""
