"""What is true: aircraft, weather, pads, chargers, tankers and people."""
