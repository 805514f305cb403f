"""The bytes of a data file, unpacked and in one encoding."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any
from unicodedata import normalize

from asymptote.errors import InputError
from asymptote.syntax.encodings import decoded

LARGEST_DATA_FILE = 2_000_000_000
_CHUNK = 1 << 20
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh9": bz2, b"\xfd7zXZ": lzma}
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_NO_DATA = re.compile(
    r"(?:.*/)?(?:\.|__MACOSX|read.?me|licen[sc]e|citation).*|.*(?:/|\.(?:md|html?|pdf|png|jpg|bib))",
    re.IGNORECASE,
)
_CONTROLS = bytes([*range(9), *range(14, 26), *range(27, 32)])
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_VARIANTS = re.compile("[\u00a0\u2007\u2009\u202f\uff0e\uff10-\uff19]")  # of spaces and digits


def read_content(path: Path) -> tuple[bytes, str]:
    """The file as UTF-8 with Unix line ends, and the suffix of what was packed in it."""
    try:
        with path.open("rb") as file:
            _check_size(size := path.stat().st_size, path)  # that of a pipe is 0
            data, name = file.read(size) if size else _whole(file, path), path.name
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    try:
        if data.startswith(b"PK\x03\x04"):
            data, name = _unzipped(data, path)
        for mark, packer in _PACKED.items():
            if data.startswith(mark):
                data = _whole(packer.open(io.BytesIO(data)), path)
    except _DAMAGE:
        raise InputError(f"{path}: the packed file is cut short or damaged") from None
    if data.startswith(b"\x28\xb5\x2f\xfd") or data[257:262] == b"ustar":
        raise InputError(f"{path}: this is a tar or zstd archive; unpack it")
    data = _as_utf8(data, path)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if re.match(rb'"?sep=.?"?\n', data):  # a line that Excel reads
        data = b"#" + data
    if data.startswith(b"```"):  # a fence of Markdown
        data = re.sub(rb"(?m)^```\w*$", b"", data)
    if not data or data.isspace():
        raise InputError(f"{path}: the file is empty")
    return data, Path(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix


def as_seen(text: str) -> str:
    """One spelling for all those that look the same."""
    text = _VARIANTS.sub(lambda match: normalize("NFKC", match[0]), _INVISIBLE.sub("", text))
    return normalize("NFC", text)


def _check_size(size: int, path: Path) -> None:
    if size > LARGEST_DATA_FILE:
        raise InputError(f"{path}: the file holds more than {LARGEST_DATA_FILE / 10**9:g} GB")


def _whole(stream: IO[bytes], path: Path) -> bytes:
    whole = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        whole.write(chunk)
        _check_size(whole.tell(), path)
    return whole.getvalue()


def _unzipped(data: bytes, path: Path) -> tuple[bytes, str]:
    """The one file of data, and its name. Beside x.gml, x.txt is its description."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if {"[Content_Types].xml", "mimetype"} & {*archive.namelist()}:
            raise InputError(f"{path}: this is a spreadsheet or a document; save it as CSV")
        names = [name for name in archive.namelist() if not _NO_DATA.fullmatch(name)]
        described = {name[:-3] + "txt" for name in names if name.endswith(".gml")}
        names = [name for name in names if name not in described]
        if len(names) != 1:
            found = f"{len(names)} files ({', '.join(names[:5])})" if names else "no data"
            raise InputError(f"{path}: the archive holds {found}; unpack the one to be read")
        try:
            return _whole(archive.open(names[0]), path), names[0]
        except RuntimeError as error:  # a password, or a method that Python lacks
            raise InputError(f"{path}: {names[0]} cannot be unpacked: {error}") from None


def _as_utf8(data: bytes, path: Path) -> bytes:
    text = data if data.isascii() and b"\0" not in data else as_seen(decoded(data, path)).encode()
    if any(byte in text[:4096] for byte in _CONTROLS):
        raise InputError(f"{path}: this is not a text file; save it as UTF-8")
    return text
