"""Runs methods side by side, over problems or over whole missions."""
