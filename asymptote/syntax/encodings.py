"""Text files as people save them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from unicodedata import normalize

from asymptote.errors import InputError

LARGEST_TEXT_FILE = 10_000_000
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding_of(head: bytes) -> str:
    """The encoding that the first bytes of a file show."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def read_text(path: Path) -> str:
    """The file's text with Unix line ends."""
    try:
        with path.open("rb") as stream:
            data = stream.read(LARGEST_TEXT_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    if len(data) > LARGEST_TEXT_FILE:
        raise InputError(f"{path}: the file is larger than {LARGEST_TEXT_FILE // 10**6} MB")
    return decoded(data, path).replace("\r\n", "\n").replace("\r", "\n")


def decoded(data: bytes, path: Path) -> str:
    """The text, composed. What is not Unicode is Windows-1252, unless a part of it is UTF-8."""
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding.startswith("utf-8") and _UTF8_LETTER.search(data) and b"\0" not in data:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}:{line}: the file mixes UTF-8 with another encoding") from None
        text = "\0"
        with suppress(UnicodeDecodeError):
            text = data.decode("cp1252") if encoding == "utf-8" else text
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as UTF-8")
    return normalize("NFC", text)
