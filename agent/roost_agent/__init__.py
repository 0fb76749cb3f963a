"""The program on each aircraft."""
