"""The error for what a user can put right."""


class InputError(ValueError):
    """Bad input. The message is complete: it names the file or flag, the place and the cause."""
