"""What the ground and the aircraft must agree on."""
