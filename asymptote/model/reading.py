"""Text files as people save them."""

import codecs
from pathlib import Path

from asymptote.errors import InputError

LARGEST_TEXT_FILE = 10_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """The encoding that the first bytes of a file show."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def read_text(path: Path) -> str:
    """The file's text with Unix line ends. What is not Unicode is read as Windows-1252."""
    try:
        with path.open("rb") as stream:
            data = stream.read(LARGEST_TEXT_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    if len(data) > LARGEST_TEXT_FILE:
        raise InputError(f"{path}: the file is larger than {LARGEST_TEXT_FILE // 10**6} MB")
    encoding = encoding_of(data)
    for attempt in (encoding, "cp1252") if encoding == "utf-8" else (encoding,):
        try:
            decoded = data.decode(attempt)
        except UnicodeDecodeError:
            continue
        if "\0" not in decoded:
            return decoded.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path}: this is not a text file; save it as UTF-8")
