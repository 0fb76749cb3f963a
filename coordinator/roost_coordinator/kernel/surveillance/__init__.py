"""Keeps clear the airspace of whatever is not on a granted route."""
