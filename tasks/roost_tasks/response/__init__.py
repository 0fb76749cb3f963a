"""Keeps an aircraft ready, and sends the quickest to each call-out."""
