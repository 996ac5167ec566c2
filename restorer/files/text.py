"""Text files as editors on any system save them."""

import codecs
import re

from restorer.errors import RestorerError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _encoding(data: bytes) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), "")
    if not marked and b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return marked or "utf-8-sig"


def _plain(text: str) -> str | None:
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    return None if re.search(r"[\x00-\x08\x0e-\x1f]", text) else text


def decode_text(data: bytes) -> str | None:
    """The text of a file, or None if it is binary. Only titles may depend on the code page."""
    try:
        return _plain(data.decode(_encoding(data)))
    except UnicodeDecodeError:
        return _plain(data.decode("latin-1"))


def decode_exactly(data: bytes) -> str:
    """For text that holds paths and names, whose code page must not be guessed."""
    if decode_text(data) is None:
        raise RestorerError("it is not a text file.")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise RestorerError(f"line {line} is not UTF-8; save the file in that encoding.") from None
    return re.sub(r"\r\n?", "\n", text.rstrip("\x1a").lstrip("\ufeff"))
