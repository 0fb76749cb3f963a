"""Visits sites, once or in rounds."""
