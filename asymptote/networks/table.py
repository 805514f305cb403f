"""Text as rows of fields, without comments and blank lines."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from asymptote.errors import InputError
from asymptote.networks.numerals import GROUPED, NUMBER

SAMPLE = 500
SEVERAL_NUMBERS = re.compile(r"[0-9.]+(?:\s+[0-9.eE+-]+)+")
_ATTRIBUTES = r"""\{(?:['"][^\n]*)?\}[ \t]*$"""
_ATTRIBUTES_OF_LINE = re.compile(r"(?<=[ \t,;])" + _ATTRIBUTES)
_ATTRIBUTES_OF_FILE = re.compile(_ATTRIBUTES.encode(), re.MULTILINE)
_REMARK = re.compile(r"""([-+0-9.eE \t,;]*[0-9])\s+[#%].*|([^",;\t]*?) +#(?:\s.*)?""")
_QUOTED = re.compile(r'"[^"]*"')
# What spreadsheets write in a cell that has no value, in English and in other languages.
_USUAL_ERROR = re.compile(
    r"#(?:N/A|DIV/0!|NAME\?|GETTING_DATA|(?:NULL|NUM|REF|VALUE|SPILL|CALC|ERROR)!)|Err:\d{3}"
)
_OTHER_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/.]*[!?]|#(?:\w/\w|NV|N\.A\.|SAKNAS|PUUTTUU|HIÁNYZIK|YOK|NAZWA)|"
    r"-?1\.#(?:INF|IND|QNAN)\d*"
)
_MAYBE_ERROR = re.compile(rb"#(?:[^\sa-z\d#]|###)|Err:")


class Row(NamedTuple):
    line: int
    fields: list[str]


class Table:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        self.data = data
        self.delimiter = _delimiter([text for _, text in islice(self._lines(), SAMPLE)])
        self.head = list(islice(self.rows(), SAMPLE))
        self._refuse_error_values()

    def place(self, line: int) -> str:
        return f"{self.path}, line {line}"

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.place(line)}: {cause}")

    def line_of(self, first: Row, index: int) -> int:
        """The line of a row, where the row `first` has the index 0."""
        return next(islice(self.rows(first.line), index, None)).line

    def rows(self, start: int = 1) -> Iterator[Row]:
        """The rows from line `start` on. NetworkX's attributes become the one field `{}`."""
        return self._rows(self._lines(), start)

    def _rows(self, lines: Iterator[tuple[int, str]], start: int = 1) -> Iterator[Row]:
        for line, text in lines:
            if line >= start and any(fields := self._split(line, text)):
                yield Row(line, fields)

    def last_row(self) -> Row:
        start = self.data.rfind(b"\n", 0, max(len(self.data) - 4096, 0)) + 1
        rows = list(self._rows(self._lines(start)))
        return rows[-1] if rows else self.head[-1]

    def without(self, lines: Collection[int]) -> "Table":
        """The other lines keep their numbers."""
        numbered = enumerate(io.BytesIO(self.data), 1)
        return Table(self.path, b"".join(b"\n" if n in lines else raw for n, raw in numbered))

    def opening_comments(self) -> list[tuple[int, str]]:
        """Each with its line."""
        lines = enumerate(islice(io.BytesIO(self.data), self.head[0].line - 1), 1)
        return [(line, text) for line, raw in lines if (text := raw.decode().strip("#% \t\n"))]

    def commented_titles(self) -> tuple[str, list[str]]:
        """The comment just above the rows, and its words if it has one for each column."""
        comment = "".join(text for _, text in self.opening_comments()[-1:])
        listed = re.sub(r"(?i)^(?:columns?|fields|format)\s*:\s*", "", comment)
        for between in (r"[\s,;]+", r"\s*[\t,;]\s*"):
            if comment and len(titles := re.split(between, listed)) == len(self.head[0].fields):
                return comment, titles
        return comment, []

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
        is_plain = all(map(str.isdigit, first.fields))
        if is_plain and (block := _digits_only(stream.read(), width, self.delimiter)) is not None:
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
        return [block[f"c{i}"].copy() for i in kinds]

    def _refuse_error_values(self) -> None:
        """They begin as comments do, so their rows would be dropped or cut short."""
        line, end = 1, 0
        last = max(self.data.rfind(b"#"), self.data.rfind(b"Err:") if b":" in self.data else -1)
        while found := _MAYBE_ERROR.search(self.data, end, last + 4):
            start = self.data.rfind(b"\n", 0, found.start()) + 1
            line += self.data.count(b"\n", end, start)
            if (end := self.data.find(b"\n", start)) < 0:
                end = len(self.data)
            if value := self._error_value(line, self.data[start:end].decode()):
                raise self.error(
                    line, f"'{value}' is a spreadsheet's error value; mend the cell or drop the row"
                )

    def _error_value(self, line: int, text: str) -> str | None:
        fields = [field.strip(' "\t') for field in text.strip().split(self.delimiter)]
        like_a_row = any(len(row.fields) == len(fields) for row in self.head)
        # A cell that is too narrow shows ####, but so does a rule between comments.
        if len(fields) == 1:
            beside_data = like_a_row and line > self.head[0].line
        else:
            beside_data = like_a_row and bool(self.delimiter or any(map(NUMBER.fullmatch, fields)))
        for i, field in enumerate(fields):
            foreign = _OTHER_ERROR.fullmatch(field) and field.isupper() and (like_a_row or i > 0)
            narrow = beside_data and re.fullmatch("#{4,}", field)
            if _USUAL_ERROR.fullmatch(field) or foreign or narrow:
                return field
            if field.startswith(("#", "%")):
                break
        return None

    def _lines(self, offset: int = 0) -> Iterator[tuple[int, str]]:
        stream = io.BytesIO(self.data)
        stream.seek(offset)
        for line, raw in enumerate(stream, self.data.count(b"\n", 0, offset) + 1):
            text = raw.decode().rstrip().lstrip(" ")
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
    spaced = body if mark.isspace() else body.replace(mark, b" ")
    values = np.fromstring(spaced, dtype=np.int64, sep=" ")
    if len(values) != count * width or values.max() >= 10**18:
        return None
    return np.asfortranarray(values.reshape(count, width))


def _delimiter(lines: list[str]) -> str | None:
    """The mark between the fields of most lines. None stands for any white space."""
    bare = [re.sub(r"([,;])\s+", r"\1", _QUOTED.sub("q", text)) for text in lines]
    for mark in "\t;,":
        if 2 * sum(mark in text for text in bare) > len(bare):
            spaced = [f for text in bare for f in text.split(mark)[:2]]
            spaced = [f for f in spaced if SEVERAL_NUMBERS.fullmatch(f)]
            aligned = mark != ";" and len({len(text.split()) for text in bare}) == 1
            if spaced and (aligned or not all(map(GROUPED.fullmatch, spaced))):
                return None
            if mark == "\t" and all(text.startswith("\t") or "\t\t" in text for text in bare[1:]):
                return None if len(bare) > 1 else mark
            return mark
    return None


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def told(*counts: tuple[Any, str, str]) -> list[str]:
    """A note for each count that is not zero, from its noun and a sentence with a gap for both."""
    return [sentence.format(counted(count, noun)) for count, noun, sentence in counts if count]
