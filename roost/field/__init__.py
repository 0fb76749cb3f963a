"""What a real flight needs on the ground."""
