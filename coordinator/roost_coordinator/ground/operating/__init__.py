"""What an operator sees and does, whatever carries it."""
