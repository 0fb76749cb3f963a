"""Which aircraft takes which duty."""
