"""A finished run or flight, shown in the console."""
