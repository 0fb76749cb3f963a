"""The operator's console: what it is shown, and the page that shows it."""
