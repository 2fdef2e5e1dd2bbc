"""From the bytes of a text table to its cells, and from a cell to its number."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from l12bench.common.checks import InputError
from l12bench.io.compression import unpacked_chunks
from l12bench.io.dates import is_date

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Commas come last, as they may be decimal marks; " " stands for any run of blanks.
_DELIMITERS = ("\t", ";", "|", " ", ",")
# A dash or a blank may as well stand in a row of units; the others cannot.
_BLANKS = {"", "-", "--", "–", "—", "."}
_MISSING = _BLANKS | {"na", "<na>", "n/a", "n.a.", "#n/a", "nat", "null", "none", "missing", "?"}
_SPREADSHEET_ERROR = re.compile(r"#(?=.{3})[A-Z/0]+[!?]?")
_ODD_CHARACTERS = {"\ufeff": "", "\u2212": "-", "－": "-", "．": ".", "\xa0": " ", "\u202f": " "}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_JUDGED_CHARACTERS = 2**14  # of a line: hundreds of cells show the delimiter as well as millions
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
    """With the ASCII spelling of minus signs, points and spaces."""
    for odd, usual in _ODD_CHARACTERS.items():
        text = text.replace(odd, usual)
    return text


def text_of(value: object) -> str:
    """A typed cell as text. A float's text gives it back exactly."""
    if isinstance(value, float):
        return str(value)
    return "" if value is None else plain(str(value)).strip()


def decoded(raw: bytes) -> str:
    """The text, without the end-of-file mark of DOS."""
    return plain(raw.decode(encoding_of(raw), errors="replace").rstrip("\x1a"))


def read_lines(path: Path) -> list[str]:
    return list(chain.from_iterable(line_blocks(path)))


def line_blocks(path: Path) -> Iterator[list[str]]:
    """A text file's lines without their ends, a few at a time."""
    chunks = unpacked_chunks(path)
    first = next(chunks, b"")
    encoding = encoding_of(first)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    begun: list[str] = []
    for chunk in chain([first], chunks, [b""]):
        text = decoder.decode(chunk, final=not chunk)
        if not text.isascii():  # Windows-1252 looks like UTF-8 up to its first accent
            text = plain(_STRAY_BYTE.sub(_as_windows, text))
        if any(chr(code) in text for code in range(9)):
            raise InputError(f"{path} is not a text table: it holds binary data")
        lines = text.split("\n")
        begun.append(lines[0])
        if len(lines) > 1:
            lines[0], begun = "".join(begun), [lines.pop()]
            yield lines
    if last := "".join(begun).rstrip("\x1a"):
        yield [last]


def _as_windows(byte: re.Match[str]) -> str:
    return byte[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def split_rows(lines: Iterable[str], delimiter: str, is_whole: bool = False) -> Iterator[Row]:
    """The rows that are not empty. Unless the lines are a whole file, they may end anywhere."""
    return (row for row in all_rows(lines, delimiter, 0, is_whole) if any(row.cells))


def all_rows(
    lines: Iterable[str], delimiter: str, skipped: int, is_whole: bool = True
) -> Iterator[Row]:
    """Each row, with the number of its last line. No line is taken before it is needed."""
    line, has_ended = skipped, False

    def stripped() -> Iterator[str]:
        nonlocal has_ended
        for text in lines:
            yield text.replace("\t", " ").strip() if delimiter == " " else text
        has_ended = True

    reader = csv.reader(stripped(), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if is_whole and has_ended and skipped + reader.line_num > line + 1:
                raise InputError(f"line {line + 1} has a quotation mark that is not closed")
            line = skipped + reader.line_num
            yield Row(line, list(map(str.strip, cells)))
    except csv.Error:
        raise InputError(
            f"line {line + 1} starts a cell of over {csv.field_size_limit():,} characters: look "
            "for a quotation mark that is not closed, or a missing separator"
        ) from None


def find_delimiter(lines: list[str]) -> str:
    """The first under which the last lines, which are data, hold the most numbers."""
    data = [line for line in lines if re.search(r"\w", line) and not line.startswith("#")]
    sample = [line[:_JUDGED_CHARACTERS] for line in data[len(data) // 2 :][:9]]

    def numbers(delimiter: str) -> int:
        try:
            cells = [cell for row in split_rows(sample, delimiter) for cell in row.cells]
        except InputError:  # one overlong cell
            return 0
        # "1,5;2,5" has more pieces between commas, but not all of them are numbers.
        with_digits = (cell for cell in cells if re.search(r"\d", cell) and not is_date(cell))
        return sum(1 if is_number(cell) else -1 for cell in with_digits)

    scores = {mark: numbers(mark) for mark in _DELIMITERS if any(mark in s.strip() for s in sample)}
    for mark in "\t;|":  # these occur in no number, so a mark on every line is the delimiter
        if sample and all(mark in line for line in sample) and scores.get(mark, -1) >= 0:
            return mark
    return max(scores, key=lambda mark: (scores[mark], mark == ","), default=",")


def decimal_mark(rows: Iterable[Row], delimiter: str) -> str | None:
    """The table's decimal mark, or None if 1,234 or 1.234 could be read either way.

    The first number that only one mark can read settles it, and no further row is taken.
    """
    unsure: dict[str, set[int]] = {".": set(), ",": set(), "": set()}  # the columns of each mark
    for _, cells in rows:
        for j, cell in enumerate(cells):
            if "," not in cell and "." not in cell:
                if is_integer(cell):
                    unsure[""].add(j)
            elif len(marks := [mark for mark in ".," if to_number(cell, mark) is not None]) == 1:
                return marks[0]
            elif marks:
                unsure["," if "," in cell else "."].add(j)
    if unsure[","] and not unsure["."]:
        return {";": ",", ",": "."}.get(delimiter)
    # Semicolons come with decimal commas, so 724 above 2.530 may well be whole numbers.
    return None if delimiter == ";" and unsure["."] & unsure[""] else "."


def to_number(cell: str, decimal: str) -> float | complex | None:
    is_foreign = "_" in cell or ("," if decimal == "." else ".") in cell
    try:  # the usual case, at a tenth of the time
        if not is_foreign:
            return float(cell.replace(",", "."))
    except ValueError:
        pass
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
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_integer(cell: str) -> bool:
    return cell.lstrip("-").isdecimal()


def is_missing(cell: str) -> bool:
    """An empty cell, a mark such as NA, or a spreadsheet's error value. NaN counts as a number."""
    return cell.lower() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_blank(cell: str) -> bool:
    return cell in _BLANKS


def is_comment(cell: str) -> bool:
    """Whether a row that starts with this cell is a comment."""
    return cell.startswith("#") and not is_missing(cell)


def is_text(cell: str) -> bool:
    """Neither a number nor the mark of a missing one."""
    return not is_missing(cell) and not is_number(cell)
