"""Keeps an aircraft over each customer."""
