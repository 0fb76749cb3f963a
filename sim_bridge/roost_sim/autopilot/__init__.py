"""Built-in autopilots: flight control that all share, and one personality per firmware."""
