"""Text that is safe to print."""


def harmless(text: str) -> str:
    """With whatever a terminal would act on spelt out."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
