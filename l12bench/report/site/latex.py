"""Tables, figures and a whole document in LaTeX, in which names stay text."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

import pandas as pd

from l12bench.report.exhibits.base import Table
from l12bench.scoring.labels import HIGHLIGHT_MARK

# What titles and claims use, and pdfLaTeX does not know as text.
_MATH = {
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda")
        for letter in "ΓΔΘΛΞΠΣΦΨΩ"
    },
    **{mark: f"^{plain}" for mark, plain in zip("ᴴ⁻⁰¹⁴⁵⁶⁷⁸⁹", "H-01456789", strict=True)},
    "·": r"\cdot",
    "§": r"\S",
    "¶": r"\P",
    "ℓ": r"\ell",
    "†": r"\dagger",
    "‡": r"\ddagger",
    HIGHLIGHT_MARK: r"\star",
    "×": r"\times",
    "±": r"\pm",
    "≤": r"\le",
    "≥": r"\ge",
    "≈": r"\approx",
    "≪": r"\ll",
    "≫": r"\gg",
    "−": "-",
    "‖": r"\|",
    "√": r"\surd",
    "→": r"\to",
    "↦": r"\mapsto",
    "✕": r"\times",
    "∞": r"\infty",
    **{chr(0x2080 + digit): f"_{digit}" for digit in range(10)},
}
_ESCAPES = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # they would extend a row's \\
    | {character: f"${command}$" for character, command in _MATH.items()}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",  # the usual fonts have only curly quotes
        "`": r"\`{}",
    }
)
_KNOWN_AS_TEXT = "–—‘’“”…ßæøÆØłŁ°µ²³½"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0306\u0307\u0308\u030a\u030b\u030c\u0327"  # in every font

# Lengths in ems of \footnotesize. A page of the article class is 40 wide, and others are wider.
_PAGE_WIDTH, _GUTTER = 40.0, 0.8
_LINES_A_BLOCK = 44  # a page can break between blocks, but not inside a tabular
_LINES_A_FLOAT = 42  # with its caption, it fills a page
_LONGEST_PIECE = 12  # characters: a longer word may break anywhere
_BREAKS = re.compile(
    rf"[^\s\[]{{1,{_LONGEST_PIECE}}}?(?:(?<!\de)-|[=,/]|(?=[\s\[])|$)|\[?\S{{0,12}}|\s+"
)
_NUMBER = re.compile(r"[≈≤]?[-+−]?[\d.]+(e[-+]\d+)?( dB|%)?|")


def escape(text: str) -> str:
    """Text that pdfLaTeX prints as it is. A character that it lacks is named by its code."""
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text)))
    escaped = re.sub(r"([-'])(?=\1)", r"\1\\/", escaped)  # or a flag's -- would become a dash
    return escaped.replace(r"\|$$\infty", r"\|_\infty")


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    base, *accents = list(unicodedata.normalize("NFD", character))
    is_latin = base.isascii() and len(accents) < 2 and all(a in _ACCENTS for a in accents)
    if character.isspace() or not character.isprintable():
        return " "
    return character if is_latin or character in _KNOWN_AS_TEXT else f"(U+{ord(character):04X})"


def _pieces(text: str) -> list[str]:
    """The parts between which a line may break."""
    return [text] if _NUMBER.fullmatch(text) else list(filter(None, _BREAKS.findall(text)))


def _ems(text: str) -> float:
    """An upper bound of its width in Computer Modern, bold included."""
    return sum(0.36 if c in " .,:;'ijl()[]" else 0.9 if _is_wide(c) else 0.6 for c in text)


def _is_wide(character: str) -> bool:
    return character.isupper() or character in "mw%=+&@#" or not character.isascii()


class _Column(NamedTuple):
    head: str
    cells: list[str]
    least: float  # the width of its longest piece
    wanted: float  # the width in which no cell would wrap
    is_numeric: bool

    @classmethod
    def of(cls, head: str, cells: pd.Series) -> "_Column":
        least = max(_ems(piece) for text in (head, *cells, "0") for piece in _pieces(text))
        is_numeric = all(_NUMBER.fullmatch(cell) for cell in cells)
        return cls(head, list(cells), least, max([least, *map(_ems, cells)]), is_numeric)


def _names(columns: list[_Column]) -> list[_Column]:
    return columns[: 1 + (columns[0].head == "Rank")]


def _fitted(columns: list[_Column]) -> Iterator[list[_Column]]:
    """As many columns as fit side by side, each group led by the table's names."""
    names = _names(columns)
    group = list(names)
    for column in columns[len(names) :]:
        if group != names and sum(c.least + _GUTTER for c in (*group, column)) > _PAGE_WIDTH:
            yield group
            group = list(names)
        group.append(column)
    yield group


def _widths(columns: list[_Column]) -> list[float]:
    """Each has its least, and the rest of the page goes to those that would wrap."""
    spare = _PAGE_WIDTH - sum(column.least + _GUTTER for column in columns)
    needs = [math.sqrt(column.wanted - column.least) for column in columns]
    return [c.least + spare * n / (sum(needs) or 1) for c, n in zip(columns, needs, strict=True)]


def _row(cells: Sequence[str], columns: list[_Column]) -> str:
    is_bold = any(
        cell.startswith(HIGHLIGHT_MARK) and column.head == "Solver"
        for cell, column in zip(cells, columns, strict=True)
    )

    def typeset(cell: str, column: _Column) -> str:
        text = re.sub(r"(?<! )\x00(?! )", r"\\allowbreak{}", "\0".join(map(escape, _pieces(cell))))
        style = (r"\raggedleft" if column.is_numeric else r"\raggedright") + r"\bfseries" * is_bold
        return f"{style} {text.replace(chr(0), '')}"

    return " & ".join(map(typeset, cells, columns)) + r" \tabularnewline"


def _tabulars(columns: list[_Column], is_continued: bool) -> Iterator[str]:
    widths = _widths(columns)
    # A share of the line less the gutters, so that the table is never wider than its place.
    layout = "".join(
        rf"p{{\dimexpr{(width + _GUTTER) / _PAGE_WIDTH - 5e-4:.4f}\linewidth-2\tabcolsep\relax}}"
        for width in widths
    )
    blocks: list[list[str]] = [[]]
    lines = 0
    for cells in zip(*(column.cells for column in columns), strict=True):
        if is_continued and not any(cells[len(_names(columns)) :]):
            continue
        height = max(math.ceil(_ems(c) / w) for c, w in zip(cells, widths, strict=True))
        if lines and lines + height > _LINES_A_BLOCK:
            blocks, lines = [*blocks, []], 0
        blocks[-1].append(_row(cells, columns))
        lines += height
    head = _row([column.head for column in columns], columns)
    for rows in blocks:
        body = [r"\toprule", head, r"\midrule", *rows, r"\bottomrule"]
        yield "\n".join([rf"\noindent\begin{{tabular}}{{{layout}}}", *body, r"\end{tabular}\par"])


def table_source(table: Table) -> str:
    """A table for the booktabs package, as wide as the line, after its caption as a comment."""
    columns = [_Column.of(str(head), cells) for head, cells in table.shown.items()]
    groups = enumerate(_fitted(columns))
    tabulars = [tabular for k, group in groups for tabular in _tabulars(group, is_continued=k > 0)]
    opening = rf"{{\footnotesize\setlength{{\tabcolsep}}{{{_GUTTER / 2}em}}"
    return "\n".join([f"% {escape(table.title)}", opening, "\n\\medskip\n".join(tabulars), "}\n"])


def _caption(title: str) -> str:
    heading, _, caption = title.partition("\n")
    return f"{escape(heading)}. {escape(caption)}"


def _label(kind: str, file: str) -> str:
    return rf"\label{{{kind}:{re.sub(r'[^A-Za-z0-9-]+', '-', PurePath(file).stem)}}}"


def figure_source(title: str, file: str, is_wide: bool = False) -> str:
    """A figure with its caption, for the graphicx package. A wide one spans two columns."""
    size = r"width=\ifdim\linewidth>3.4in 3.4in\else\linewidth\fi"
    size += r",height=0.8\textheight,keepaspectratio"
    size, kind = (r"width=\linewidth", "figure*") if is_wide else (size, "figure")
    lines = [rf"\begin{{{kind}}}[htbp]", r"\centering", rf"\includegraphics[{size}]{{{file}}}"]
    lines += [rf"\caption{{{_caption(title)}}}", _label("fig", file)]
    return "\n".join([*lines, rf"\end{{{kind}}}", ""])


def float_source(table: Table, file: str) -> str:
    """A table of short cells with its caption, for booktabs and graphicx.

    Its first column heads groups of lines. It shrinks to its column if need be, and goes on in
    further floats if a page cannot hold it.
    """
    heads, blocks = list(table.shown)[1:], list[list[str]]()
    for problem, own in table.shown.groupby(table.shown.columns[0], sort=False):
        heading = rf"\multicolumn{{{len(heads)}}}{{l}}{{\emph{{{escape(problem)}}}}} \\"
        lines = [r"\midrule", *[heading] * bool(problem)]
        for row, cells in own[heads].iterrows():
            bold = (r"\bfseries " * ((row, head) in table.best) for head in heads)
            lines.append(" & ".join(map(str.__add__, bold, map(escape, cells))) + r" \\")
        for start in range(0, len(lines), _LINES_A_FLOAT):
            part = lines[start : start + _LINES_A_FLOAT]
            if not blocks or len(blocks[-1]) + len(part) > _LINES_A_FLOAT:
                blocks.append([])
            blocks[-1] += part
    floats: list[str] = []
    for block in blocks:
        heading = table.title.partition("\n")[0]
        caption = rf"\caption{{{escape(heading)}, continued.}}"
        caption = (
            caption if floats else rf"\caption{{{_caption(table.title)}}}{_label('tab', file)}"
        )
        lines = [r"\begin{table}[htbp]", r"\centering\footnotesize", caption, r"\smallskip"]
        lines += [r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"]
        lines += [rf"\begin{{tabular}}{{l{'r' * (len(heads) - 1)}}}", r"\toprule"]
        lines += [" & ".join(map(escape, heads)) + r" \\", *block, r"\bottomrule"]
        floats.append("\n".join([*lines, r"\end{tabular}}", r"\end{table}", ""]))
    return "".join(floats)


class Part(NamedTuple):
    """An exhibit of the document."""

    section: str
    lead: str
    title: str
    file: str  # its LaTeX


def article(title: str, body: Sequence[str], references: str = "references") -> str:
    """A document around these lines, which cites all of a .bib file."""
    lines = [r"\documentclass{article}", r"\usepackage[margin=2.5cm]{geometry}"]
    lines += [r"\usepackage{booktabs,graphicx}", r"\sloppy", rf"\title{{{escape(title)}}}"]
    lines += [r"\author{}", r"\date{}", r"\begin{document}", r"\maketitle", *body]
    lines += [r"\nocite{*}", r"\bibliographystyle{plain}", rf"\bibliography{{{references}}}"]
    return "\n".join([*lines, r"\end{document}", ""])


def document_source(title: str, note: str, parts: Sequence[Part]) -> str:
    """An article that shows the main exhibits."""
    lines = [escape(note), ""]
    for section in dict.fromkeys(part.section for part in parts):
        lines.append(rf"\section*{{{escape(section)}}}")
        own = [part for part in parts if part.section == section]
        for part in sorted(own, key=lambda part: part.file.startswith("figures")):
            lines += [escape(part.lead), r"\par\medskip"] if part.lead else []
            lines.append(rf"\input{{{part.file}}}")
            if part.file.startswith("tables"):
                lines.append(
                    rf"\smallskip\noindent{{\footnotesize {_caption(part.title)}\par}}\bigskip"
                )
        lines.append(r"\clearpage")
    return article(title, lines)
