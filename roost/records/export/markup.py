"""What GPX and KML share."""

import re
from xml.sax.saxutils import escape

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, text: object) -> str:
    """Nothing, if there is no text."""
    return "" if text is None else f"<{tag}>{escape(_NOT_IN_XML.sub('�', str(text)))}</{tag}>"
