"""From the bytes of a text table to its cells, and from a cell to its number."""

import codecs
import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from l12bench.common.checks import InputError
from l12bench.io.compression import read_unpacked

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Commas come last, as they may be decimal marks; " " stands for any run of blanks.
_DELIMITERS = ("\t", ";", "|", " ", ",")
_MISSING = {"", "na", "<na>", "n/a", "#n/a", "null", "none", "?", "-"}
_WORDS = {"true": 1.0, "false": 0.0}
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?"),
}


class Row(NamedTuple):
    line: int
    cells: list[str]


def encoding_of(raw: bytes) -> str:
    """Of a file, or of its beginning."""
    for mark, name in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return name
    if 3 * raw[:300].count(0) > len(raw[:300]):  # UTF-16 without a mark
        return "utf-16-be" if raw[:300:2].count(0) > raw[1:300:2].count(0) else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(raw)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def plain(text: str) -> str:
    """With the ASCII spelling of minus signs and spaces."""
    for odd, usual in (("\ufeff", ""), ("\u2212", "-"), ("\xa0", " "), ("\u202f", " ")):
        text = text.replace(odd, usual)
    return text


def decoded(raw: bytes) -> str:
    """The text, without the end-of-file mark of DOS."""
    return plain(raw.decode(encoding_of(raw), errors="replace").rstrip("\x1a"))


def read_lines(path: Path) -> list[str]:
    text = decoded(read_unpacked(path))
    if re.search("[\x00-\x08]", text):
        raise InputError(f"{path} is not a text table: it holds binary data")
    return re.split(r"\r\n|\r|\n", text)


def split_rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    """The rows that are not empty."""
    stripped = (line.replace("\t", " ").strip() if delimiter == " " else line for line in lines)
    reader = csv.reader(stripped, delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield Row(reader.line_num, cells)


def find_delimiter(lines: list[str]) -> str:
    """The first under which the last lines, which are data, hold the most numbers."""
    data = [line for line in lines if re.search(r"\w", line) and not line.startswith("#")]
    sample = data[len(data) // 2 :][:9]

    def numbers(delimiter: str) -> int:
        try:
            cells = [cell for row in split_rows(sample, delimiter) for cell in row.cells]
        except csv.Error:  # one overlong cell
            return 0
        # "1,5;2,5" has more pieces between commas, but not all of them are numbers.
        return sum(1 if is_number(cell) else -1 for cell in cells if re.search(r"\d", cell))

    scores = {mark: numbers(mark) for mark in _DELIMITERS if any(mark in s.strip() for s in sample)}
    for mark in "\t;|":  # these occur in no number, so a mark on every line is the delimiter
        if sample and all(mark in line for line in sample) and scores.get(mark, -1) >= 0:
            return mark
    return max(scores, key=lambda mark: (scores[mark], mark == ","), default=",")


def decimal_mark(rows: list[Row], delimiter: str) -> str | None:
    """The table's decimal mark, or None if 1,234 could be read either way."""
    with_comma = [cell for row in rows for cell in row.cells if "," in cell and is_number(cell)]
    if any(not _GROUPED["."].fullmatch(cell) for cell in with_comma):
        return ","
    if not with_comma or any("." in c and is_number(c) for row in rows for c in row.cells):
        return "."
    return {";": ",", ",": "."}.get(delimiter)


def to_number(cell: str, decimal: str) -> float | complex | None:
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-+\d{decimal}]", "", cell)
    if "_" in cell or {".": ",", ",": "."}[decimal] in cell:
        return None
    text = re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", cell.lower().replace(",", "."))
    try:
        return _WORDS[text] if text in _WORDS else float(text)
    except ValueError:
        if not re.search(r"[\d.][ij]\)?$", text):
            return None
    try:
        return complex(re.sub(r"\s*([-+])\s*", r"\1", text).replace("+-", "-").replace("i", "j"))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return any(to_number(cell, decimal) is not None for decimal in ".,")


def is_integer(cell: str) -> bool:
    return cell.lstrip("-").isdecimal()


def is_text(cell: str) -> bool:
    """Neither a number nor the mark of a missing one."""
    return cell.lower() not in _MISSING and not is_number(cell)
