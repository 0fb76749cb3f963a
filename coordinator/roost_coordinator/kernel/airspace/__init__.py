"""Who may be where, and when."""
