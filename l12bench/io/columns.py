"""Which columns of a table hold numbers, and which ones a user means."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from l12bench.common.checks import InputError
from l12bench.io.dates import is_date, is_numeric_date
from l12bench.io.names import MEASUREMENT_NAMES, listing, normalised, spelled
from l12bench.io.text_cells import is_integer, is_missing, is_number, is_text

ROW_NAME_HEADERS = {"", "id", "index", "row", "rowname", "name", "unnamed:0", "#"}
_IDENTIFIER_HEADER = re.compile(r"(?i:(.*[\s_.-])?(id|identifier))|.*[a-z](ID|Id)")
_REMARK_HEADER = re.compile(r"(?i)(.*[\s_.-])?(remark|comment|note|description|memo)s?")
# 12%, $3.50 or 1.5 kg: data that must not vanish as a label.
_QUANTITY = re.compile(r"\(?[-+]?[$€£¥<>~']?\s*[-+]?\d[\d.,]*\s*([^\W\d_]{1,4}|[%$€£¥°*)-]\w?)?")
# Identifiers may repeat now and then; the levels of a category repeat all the time.
_DISTINCT_SHARE = 0.9
_WORDS_IN_A_REMARK = 3
DROPPED, DATES, IDENTIFIERS = "dropped", "holds dates or times", "holds identifiers"


class Columns(NamedTuple):
    """A table's columns of numbers. Places count from 0, over all the file's columns."""

    kept: tuple[int, ...] = ()
    names: tuple[str, ...] = ()  # of the kept ones, if there is a header
    left_out: dict[int, str] = {}  # with what each holds
    notes: tuple[str, ...] = ()
    empty_first: bool = False  # the file has an empty column before the table
    empty_last: bool = False


class Labels(NamedTuple):
    """What names a table's rows."""

    name: str
    cells: Sequence[Any]


class Origin(NamedTuple):
    """Where a table's values stand in its file, so that a message can name any cell."""

    where: str  # such as "t.xlsx, sheet Data, line"
    lines: Any  # each row's number in the file
    header: Sequence[str]
    marks: dict[tuple[int, int], str] = {}  # each column's first missing cell, by line and place
    labels: Labels | None = None


class Table(NamedTuple):
    """A missing value is NaN here: whether it matters depends on the columns that are used."""

    values: Any
    columns: Columns
    origin: Origin | None = None


def column_label(place: int, header: Sequence[str]) -> str:
    return f"column {place + 1}" + (f" ({header[place]})" if header and header[place] else "")


def find_columns(wanted: object, names: Sequence[str], places: Sequence[int]) -> list[list[int]]:
    """For each column that is wanted, the indices that match: by name, or else by number.

    `wanted` is a name or a number from 1, several with commas between them, or a list of these.
    """

    def matches(text: str) -> list[int]:
        return (
            [j for j, name in enumerate(names) if name == text]
            or [j for j, name in enumerate(names) if name.casefold() == text.casefold()]
            or [j for j, place in enumerate(places) if text == str(place + 1)]
        )

    texts = map(str, wanted if isinstance(wanted, list | tuple) else [wanted])
    parts = [part for text in texts for part in ([text] if matches(text) else text.split(","))]
    return [matches(part.strip()) for part in parts]


def choose_columns(
    path: object,
    header: Sequence[str],
    span: range,
    first_row: Sequence[str],
    cells_of: Callable[[int], list[str]],
    drop: object,
    dates: Collection[int] = (),
) -> Columns:
    """Leave out the columns in `drop`, and those that label or remark on the rows.

    `dates` are the columns that the file itself declares to be dates.
    """
    names = [header[j] for j in span] if header else []
    dropped = [] if drop is None else find_columns(drop, names, span)
    if not all(dropped):
        known = listing(names) if names else f"{span.start + 1} to {span.stop}"
        raise InputError(f"{path}: cannot drop {drop!r}; its columns are {known}")
    left_out, notes = {span[j]: DROPPED for found in dropped for j in found}, []
    for j in span if len(span) > 1 else ():
        name, is_first = header[j] if header else None, j == span.start
        may_label = _names_rows(name, is_first) or is_numeric_date(first_row[j], name)
        if j in left_out or (is_number(first_row[j]) and not may_label and j not in dates):
            continue
        if kind := DATES if j in dates else kind_of_labels(name, is_first, cells_of(j)):
            left_out[j] = kind
            notes.append(f"{column_label(j, header)} {kind}, and is left out.")
    kept = tuple(j for j in span if j not in left_out)
    if not kept:
        raise InputError(f"{path}: no column of numbers is left")
    return Columns(kept, tuple(header[j] for j in kept) if header else (), left_out, tuple(notes))


def row_labels(
    columns: Columns, header: Sequence[str], cells_of: Callable[[int], list[str]]
) -> Labels | None:
    """The first column of identifiers or dates."""
    for j, kind in columns.left_out.items():
        if kind in (IDENTIFIERS, DATES):
            return Labels(column_label(j, header), cells_of(j))
    return None


def _names_rows(name: str | None, is_first: bool) -> bool:
    if name is None:
        return False
    is_corner = is_first and normalised(name) in ROW_NAME_HEADERS
    return is_corner or bool(_IDENTIFIER_HEADER.fullmatch(name))


def kind_of_labels(name: str | None, is_first: bool, cells: list[str]) -> str | None:
    """Why a column is no data, or None if it is: numbers, or categories, which must not vanish."""
    if name is not None and normalised(name) in MEASUREMENT_NAMES:
        return None
    if _holds_dates(name, cells):
        return DATES
    if _names_rows(name, is_first):
        is_whole = all(is_integer(c) or not is_number(c) for c in cells)
        return IDENTIFIERS if is_whole else None
    if _REMARK_HEADER.fullmatch(name or "") and 2 * sum(map(is_number, cells)) < len(cells):
        return "holds remarks"
    if any(map(is_number, cells)):
        return None
    texts = [cell for cell in cells if not is_missing(cell)]
    if all(map(_QUANTITY.fullmatch, texts)):
        return None
    is_prose = sum(len(text.split()) for text in texts) >= _WORDS_IN_A_REMARK * len(texts)
    if len(set(texts)) >= _DISTINCT_SHARE * len(texts) and (len(cells) > 1 or is_first):
        return IDENTIFIERS if len(texts) == len(cells) and not is_prose else "holds remarks"
    return "holds the same text in every row" if len(set(cells)) == 1 < len(cells) else None


def _holds_dates(name: str | None, cells: list[str]) -> bool:
    """Mostly dates, and no number: a spreadsheet may have turned some 1.5 into the first of May."""
    balance = 0
    for cell in cells:
        if is_date(cell) or is_numeric_date(cell, name):
            balance += 1
        elif not is_missing(cell) and cell.lower() != "nan":
            if is_number(cell):
                return False
            balance -= 1
    return balance > 0


def cell_fault(cell: str) -> str:
    return f"{cell[:40]!r} is not a finite number" if cell else "the cell is empty"


def bad_cell(
    where: str, place: int, header: Sequence[str], cell: str, column: list[str]
) -> InputError:
    """The error for a cell that is no number, with the way out if its whole column has none."""
    fault = cell_fault(cell)
    if not any(map(is_number, column)):
        levels = list(dict.fromkeys(text[:20] for text in column if is_text(text)))
        if not levels:
            fault += ". The column has no values: fill it in"
        elif is_date(cell):
            fault += ". The column holds dates or times: write them as numbers"
        elif all(map(_QUANTITY.fullmatch, levels)):
            fault += ". Write the column's numbers without units or signs of currency"
        else:
            fault += f". The column holds categories ({listing(levels)}): encode them as numbers"
        name = header[place] if header and header[place] else str(place + 1)
        if normalised(name) not in MEASUREMENT_NAMES:
            fault += f", or leave it out with the parameter {spelled('drop')} set to {name!r}"
    return InputError(f"{where}, {column_label(place, header)}: {fault}")
