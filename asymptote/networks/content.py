"""The bytes of a data file, unpacked and in one encoding."""

import gzip
import io
import re
import zlib
from pathlib import Path
from unicodedata import normalize

from asymptote.errors import InputError
from asymptote.syntax.encodings import decoded

LARGEST_DATA_FILE = 2_000_000_000
_CHUNK = 1 << 20
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"BZh91AY": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
}
_CONTROLS = bytes([*range(9), *range(14, 26), *range(27, 32)])
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_VARIANTS = re.compile("[\u00a0\u2007\u2009\u202f\uff0e\uff10-\uff19]")  # of spaces and digits


def read_content(path: Path) -> bytes:
    """The file as UTF-8 with Unix line ends."""
    data = _unpacked(path)
    for mark, kind in _ARCHIVES.items():
        if data.startswith(mark):
            raise InputError(f"{path}: this is {kind}; give a text file, plain or gzipped")
    data = _as_utf8(data, path)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if re.match(rb'"?sep=.?"?\n', data):  # a line that Excel reads
        data = b"#" + data
    if not data or data.isspace():
        raise InputError(f"{path}: the file is empty")
    return data


def as_seen(text: str) -> str:
    """One spelling for all those that look the same."""
    text = _VARIANTS.sub(lambda match: normalize("NFKC", match[0]), _INVISIBLE.sub("", text))
    return normalize("NFC", text)


def _check_size(size: int, path: Path) -> None:
    if size > LARGEST_DATA_FILE:
        raise InputError(f"{path}: the file holds more than {LARGEST_DATA_FILE / 10**9:g} GB")


def _unpacked(path: Path) -> bytes:
    whole = io.BytesIO()
    try:
        with path.open("rb") as file:
            _check_size(path.stat().st_size, path)
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            while chunk := stream.read(_CHUNK):
                whole.write(chunk)
                _check_size(whole.tell(), path)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: the gzip file is cut short or damaged") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    return whole.getvalue()


def _as_utf8(data: bytes, path: Path) -> bytes:
    text = data if data.isascii() and b"\0" not in data else as_seen(decoded(data, path)).encode()
    if any(byte in text[:4096] for byte in _CONTROLS):
        raise InputError(f"{path}: this is not a text file; save it as UTF-8")
    return text
