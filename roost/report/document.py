"""The frame of an offline page. It has no script, and asks for nothing beyond itself."""

from importlib.resources import files
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from roost.plots.markup import add, root
from roost_protocol.errors import InputError

BEGINNING = '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy"'
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


class Document:
    def __init__(self, title: str) -> None:
        self._root = root("html", lang="en")
        head = add(self._root, "head")
        add(head, "meta", charset="utf-8")
        add(head, "meta", http_equiv="Content-Security-Policy", content=_POLICY)
        add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
        add(head, "title", title)
        add(head, "link", rel="icon", href="data:,")
        add(head, "style").text = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
        self.page: Element = add(add(self._root, "body"), "main")

    def text(self) -> str:
        return f"<!DOCTYPE html>\n{tostring(self._root, encoding='unicode', method='html')}\n"


def save(text: str, path: Path) -> None:
    try:
        path.write_bytes(text.encode())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
