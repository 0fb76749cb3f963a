"""Pads, chargers, packs, crews and docks."""
