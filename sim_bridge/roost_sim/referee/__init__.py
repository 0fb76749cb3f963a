"""Judges a run from the world's truth alone."""
