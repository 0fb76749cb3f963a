"""The program on the ground."""
