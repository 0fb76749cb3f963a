"""Keeps an aircraft over someone who moves, for the kinds that do."""
