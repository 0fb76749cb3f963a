"""report.html: a finished run or flight, for a person."""
