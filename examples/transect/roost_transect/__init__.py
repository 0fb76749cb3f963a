"""Flies along a survey line, once, with as many flights as that takes."""
