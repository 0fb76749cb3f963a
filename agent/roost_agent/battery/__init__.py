"""What the charge truly is, and how fast it goes."""
