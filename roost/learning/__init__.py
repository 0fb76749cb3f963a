"""Fits an airframe to flights that it has made."""
