"""Small helpers for files and memory."""
