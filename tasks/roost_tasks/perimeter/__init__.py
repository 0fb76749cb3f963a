"""Holds a ring of posts, and follows those who cross it."""
