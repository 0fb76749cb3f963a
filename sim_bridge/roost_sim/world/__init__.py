"""What is true: aircraft, weather, pads and chargers."""
