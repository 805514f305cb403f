"""A TOML file whose faults are reported with their line."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from asymptote.errors import InputError
from asymptote.syntax.names import canonical
from asymptote.syntax.plain import suggestion

FORMAT = 1
_UNQUOTED_KEY = re.compile(r"^([ \t]*)(\w*[^\x00-\x7f\W]\w*)(?=[ \t]*=)", re.MULTILINE)
_ODD_SPACES = re.compile("[\u00a0\u2009\u202f]")


def as_list(value: Any) -> list[Any]:
    """One entry may stand without the brackets of a list."""
    return value if isinstance(value, list) else [value]


class TomlFile:
    def __init__(self, source: str, place: str) -> None:
        self.place = place
        source = _UNQUOTED_KEY.sub(r'\1"\2"', _ODD_SPACES.sub(" ", source))
        self.lines = source.split("\n")
        try:
            self.data: dict[str, Any] = tomllib.loads(source, parse_float=self._decimal)
        except tomllib.TOMLDecodeError as error:
            raise self._malformed(str(error)) from None
        except (RecursionError, ValueError):
            raise InputError(f"{place}: a value is too large or too deeply nested") from None
        if self.data.get("format", FORMAT) != FORMAT:
            raise self.error(f"this version reads format {FORMAT} only", "", "format")

    @staticmethod
    def _decimal(digits: str) -> str:
        return digits.replace("_", "").replace("inf", "oo")

    def _malformed(self, message: str) -> InputError:
        found = re.search(r" \(at line (\d+), column \d+\)", message)
        number = int(found[1]) if found else len("\n".join(self.lines).rstrip().split("\n"))
        line = self.lines[number - 1]
        cause = message[: found.start()] if found else message
        if re.search("[“”‘’„]", line):
            cause = 'curly quotes do not delimit text; use straight ones, "…"'
        elif "\\" in line and '"' in line:
            cause += "; put LaTeX in single quotes, as in '\\Theta'"
        elif re.search(r"=\s*\d+,\d", line):
            cause += "; write decimals with a point"
        elif re.search(r"=\s*(True|False|TRUE|FALSE|yes|no)\b", line):
            cause += "; write true or false"
        elif re.match(r"""[^=]+=\s*[^"'\s\[]""", line):
            cause += '; a formula goes in quotes, "…"'
        return InputError(f"{self.place}:{number}: {cause}\n    {line.strip()[:100]}")

    def error(self, cause: object, table: str = "", key: str = "", near: str = "") -> InputError:
        """An error at the line of `key` in `table`, or at the next line that holds `near`."""
        current, found = "", None
        for number, line in enumerate(self.lines, 1):
            if header := re.match(r"\s*\[+\s*([\w.-]+)\s*\]", line):
                current = header[1]
                if current == (table or key):
                    found = found or number
            elif current == table:
                entry = re.match(r"""\s*["']?([\w-]+)["']?\s*=""", line)
                if entry and canonical(entry[1]) == canonical(key):
                    found = number
                    break
        if found and near:
            later = enumerate(self.lines[found - 1 :], found)
            found = next((number for number, line in later if near in line), found)
        label = " ".join(filter(None, [table and f"[{table}]", key]))
        place = f"{self.place}:{found}" if found else self.place
        return InputError(f"{place}: {label}: {cause}" if label else f"{place}: {cause}")

    @contextmanager
    def at(self, table: str, key: str, near: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(error, table, key, near) from None

    def table(self, name: str) -> dict[str, Any]:
        found = self.data.get(name, {})
        if not isinstance(found, dict):
            raise self.error(f"write it as a table, under the line [{name}]", "", name)
        return found

    def allow(self, entries: dict[str, Any], keys: Sequence[str], table: str = "") -> None:
        for key in entries:
            if key not in keys:
                hint = suggestion(key, list(keys)) or f"; the keys are {', '.join(keys)}"
                raise self.error(f"unknown key{hint}", table, key)

    def top_text(self, key: str, default: str = "") -> str:
        """Of a key that stands above the tables."""
        return self.text(self.data.get(key, default), "", key)

    def text(self, value: Any, table: str, key: str) -> str:
        """A string, or a number that was left unquoted."""
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise self.error('text in quotes is wanted, "…"', table, key)
        return str(value)
