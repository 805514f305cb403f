"""Text as rows of fields, without comments and blank lines."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asymptote.errors import InputError

SAMPLE = 500
NUMBER = re.compile(r"[+-]?(?:[0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})(?:[eE][+-]?[0-9]{1,3})?")
SEVERAL_NUMBERS = re.compile(r"[0-9.]+(?:\s+[0-9.eE+-]+)+")
MISSING = frozenset({"na", "n/a", "nan", "null", "none", "inf", "-", "?"})
_ATTRIBUTES = r"""\{(?:['"][^\n]*)?\}[ \t]*$"""
_ATTRIBUTES_OF_LINE = re.compile(r"(?<=[ \t,;])" + _ATTRIBUTES)
_ATTRIBUTES_OF_FILE = re.compile(_ATTRIBUTES.encode(), re.MULTILINE)
_REMARK = re.compile(r"""([-+0-9.eE \t,;]*[0-9])\s+[#%].*|([^",;\t]*?) +#(?:\s.*)?""")
_QUOTED = re.compile(r'"[^"]*"')


class Row(NamedTuple):
    line: int
    fields: list[str]


class Table:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.data = data
        self.delimiter = _delimiter([text for _, text in islice(self._lines(), SAMPLE)])
        self.head = list(islice(self.rows(), SAMPLE))

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def rows(self, start: int = 1) -> Iterator[Row]:
        """The rows from line `start` on. NetworkX's attributes become the one field `{}`."""
        for line, text in self._lines():
            if line >= start and any(fields := self._split(line, text)):
                yield Row(line, fields)

    def opening_comments(self) -> list[str]:
        lines = islice(io.BytesIO(self.data), self.head[0].line - 1)
        return [text for raw in lines if (text := raw.decode().strip("#% \t\n"))]

    def commented_titles(self) -> tuple[str, list[str]]:
        """The comment just above the rows, and its words if it has one for each column."""
        comment = "".join(self.opening_comments()[-1:])
        titles = re.split(r"[\s,;]+", comment)
        return comment, titles if comment and len(titles) == len(self.head[0].fields) else []

    def comments_after(self, line: int) -> list[int]:
        """The lines that were skipped as comments but begin like a name, as `#tag` does."""
        if not re.search(rb"\n[#%]\w", self.data):
            return []
        lines = islice(enumerate(io.BytesIO(self.data), 1), max(line - 2, 0), None)
        return [number for number, raw in lines if re.match(rb"[#%]\w", raw)]

    def columns(self, first: Row, kinds: dict[int, str]) -> list[np.ndarray] | None:
        """Some columns from the row `first` on, read by NumPy; None if the rows are irregular."""
        data, width = self.data, len(first.fields)
        if first.fields[-1] == "{}":
            data = _ATTRIBUTES_OF_FILE.sub(b"{}", data)
        stream = io.BytesIO(data)
        for _ in range(first.line - 1):
            stream.readline()
        if any(data.find(mark, stream.tell()) >= 0 for mark in (b"#", b"%")):
            stream = io.BytesIO(re.sub(rb"\n[ \t]*[#%][^\n]*", b"", stream.read()))
        start = stream.tell()
        if (block := _digits_only(stream.read(), width, self.delimiter)) is not None:
            return [block[:, i] for i in kinds]
        stream.seek(start)
        quoted = stream.getvalue().find(b'"', start) >= 0
        try:
            with warnings.catch_warnings(action="error"):
                block = np.loadtxt(
                    stream,
                    dtype=[(f"c{i}", kinds.get(i, "S1")) for i in range(width)],
                    delimiter=self.delimiter,
                    comments=None,
                    quotechar='"' if quoted else None,
                    encoding="latin-1",
                    ndmin=1,
                )
        except (ValueError, OverflowError, Warning):
            return None
        # A quotation mark that is left open swallows the rows after it.
        if quoted and len(block) != data.rstrip().count(b"\n") + 2 - first.line:
            return None
        return [block[f"c{i}"] for i in kinds]

    def _lines(self) -> Iterator[tuple[int, str]]:
        for line, raw in enumerate(io.BytesIO(self.data), 1):
            text = raw.decode().rstrip().lstrip(" \ufeff")
            if not text or text.lstrip().startswith(("#", "%")):
                continue
            if "{" in text:
                text = _ATTRIBUTES_OF_LINE.sub("{}", text)
            if ("#" in text or "%" in text) and (match := _REMARK.fullmatch(text)):
                text = match[1] or match[2]
            yield line, text

    def _split(self, line: int, text: str) -> list[str]:
        if '"' not in text:
            fields = text.split(self.delimiter)
        else:
            text = text if self.delimiter else text.replace("\t", " ").strip()
            reader = csv.reader(
                [text], delimiter=self.delimiter or " ", skipinitialspace=True, strict=True
            )
            try:
                fields = next(reader)
            except csv.Error:
                raise self.error(line, "a quoted field does not end at a delimiter") from None
        return [field.strip() for field in fields] if self.delimiter else fields


def _digits_only(body: bytes, width: int, delimiter: str | None) -> np.ndarray | None:
    """The rows, if each is `width` runs of digits with one and the same mark between them."""
    if not body.endswith(b"\n"):
        body += b"\n"
    marks = body.translate(None, b"0123456789")
    mark, count = marks[:1], len(marks) // width
    if mark not in (delimiter.encode() if delimiter else b" \t"):
        return None
    if marks != (mark * (width - 1) + b"\n") * count:
        return None
    values = np.fromstring(body.replace(mark, b" "), dtype=np.int64, sep=" ")
    if len(values) != count * width or values.max() >= 10**18:
        return None
    return values.reshape(count, width)


def _delimiter(lines: list[str]) -> str | None:
    """The mark between the fields of most lines. None stands for any white space."""
    bare = [re.sub(r"([,;])\s+", r"\1", _QUOTED.sub("q", text)) for text in lines]
    for mark in "\t;,":
        if 2 * sum(mark in text for text in bare) > len(bare):
            if any(SEVERAL_NUMBERS.fullmatch(f) for text in bare for f in text.split(mark)[:2]):
                return None
            if mark == "\t" and all(text.startswith("\t") or "\t\t" in text for text in bare[1:]):
                return None if len(bare) > 1 else mark
            return mark
    return None


def number(field: str) -> Fraction | None:
    return Fraction(field) if NUMBER.fullmatch(field) else None


def whole(field: str) -> int | None:
    if field.isascii() and field.isdigit() and len(field) < 400:
        return int(field)
    value = number(field)
    return int(value) if value is not None and value.denominator == 1 else None


def word(field: str) -> str:
    """A column's title without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", field.lower())


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")
