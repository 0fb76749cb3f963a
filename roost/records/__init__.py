"""A finished run or flight, read back from its folder."""
