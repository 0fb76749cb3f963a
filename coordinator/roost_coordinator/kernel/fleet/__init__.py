"""What is known of each aircraft."""
