"""The mission file as users write it."""
