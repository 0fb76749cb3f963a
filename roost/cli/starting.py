"""Commands that help to write a mission."""


def init() -> None:
    """Write a commented mission to start from."""


def schema() -> None:
    """Print the JSON Schema of mission files, for editors."""
