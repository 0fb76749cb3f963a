"""Searches an area."""
