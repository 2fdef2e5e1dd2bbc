"""Whether a cell is a date or a time. Its value is never needed, so 01/02/03 is no puzzle.

The parsers of dateutil and pandas do not serve: they also take 1.5, '12 h' and '3 m' for dates.
"""

import re

_DAY, _MONTH, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:0?[1-9]|1[0-2])", r"[12]\d{3}"
_ANY_YEAR = r"(?:\d{4}|'?\d\d)"
_ORDINAL = rf"{_DAY}(?:st|nd|rd|th|er|º)?"
_WORD = r"[^\W\d_]"
_MARK, _GAP = r"(?:[-/_]|\. ?)", r"(?:[-/.,]? ?(?:de |of )?)"
# In English and German. Only between a day and a year will any word do: "3 sets" is no date.
_MONTH_NAME = (
    "(?:jan(?:uary?)?|feb(?:ruary?)?|mar(?:ch)?|märz?|mrz|apr(?:il)?|ma[yi]|jun[ei]?|jul[yi]?|"
    r"aug(?:ust)?|sep(?:t|tember)?|o[ck]t(?:ober)?|(?:nov|de[cz])(?:ember)?)\.?"
)
_COMPACT = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_DATE = "|".join(
    [
        rf"{_DAY}{_MARK}{_DAY}{_MARK}{_ANY_YEAR}\.?",  # 04.03.21, 3/24/2021
        rf"{_ANY_YEAR}{_MARK}{_MONTH}{_MARK}{_DAY}\.?",  # 2021-03-04
        rf"{_DAY}\.{_MONTH}\.|{_YEAR}[-/m]{_MONTH}|{_MONTH}[-/]{_YEAR}",  # 04.03., 2021-03
        rf"(?:{_ORDINAL}{_GAP}|{_YEAR}{_GAP}){_MONTH_NAME}(?:{_GAP}(?:{_ANY_YEAR}|{_DAY}))?",
        rf"{_MONTH_NAME}{_GAP}(?:{_ORDINAL}(?:{_GAP}{_ANY_YEAR})?|{_ANY_YEAR})",  # Mar 4, 2021
        rf"{_ORDINAL}{_GAP}{_WORD}{{3,10}}\.?(?:[-/]\d\d|{_GAP}{_YEAR})",  # 1er août 2021
        rf"{_YEAR}[- ]?(?:q[1-4]|w\d\d(?:-\d)?)|q[1-4][-/ ]?{_YEAR}",  # quarters and weeks
        rf"{_YEAR}[年년] ?{_MONTH}[月월](?: ?{_DAY}[日일])?",
    ]
)
_HALF = r" ?[ap]\.?m\.?"
_ZONE = r"(?: ?(?:z|utc|gmt|uhr|h|[a-z]{1,3}t))?(?: ?[-+]\d\d(?::?\d\d)?)?"
_CLOCK = "|".join(
    [
        rf"\d{{1,3}}:[0-5]\d(?::[0-6]\d)?(?:[.,]\d+)?(?:{_HALF})?",  # 12:30:45.5, 1:30 PM
        rf"[0-2]?\d(?:h[0-5]\d|\.[0-5]\d\.[0-5]\d|(?:\.[0-5]\d)? uhr)|{_MONTH}(?:\.\d\d)?{_HALF}",
    ]
)
# After a date these can only be times, though alone they are numbers.
_LATER_CLOCK = rf"{_CLOCK}|\d\d?[-.]\d\d(?:[-.]\d\d)?|\d{{4}}(?:\d\d)?"
_DATE_OR_TIME = re.compile(
    rf"(?:{_WORD}{{2,10}}\.?,? )?(?:{_DATE})"  # after any weekday
    rf"(?:(?:[t_:]|,? +(?:at )?)(?:{_LATER_CLOCK}){_ZONE}(?: {_YEAR})?)?"
    rf"|{_COMPACT}[t_ -](?:{_LATER_CLOCK}){_ZONE}"
    rf"|(?:\d+ days?,? )?(?:{_CLOCK}){_ZONE}(?:,? (?:{_DATE}))?",
    re.IGNORECASE,
)
# 20210304; a spreadsheet's days from 1954 to 2064; Unix seconds or milliseconds from 2001 to 2033.
_NUMERIC_DATE = re.compile(
    rf"{_COMPACT}(?:\d{{4}}(?:\d\d)?)?|(?:[2-5]\d{{4}}|1\d{{9}}(?:\d{{3}})?)(?:[.,]\d+)?"
)
# Not "time" or "day", which are often durations.
_DATE_HEADER = re.compile(
    r"(?i:(.*[\s_.-])?(date|datum|fecha|datetime|timestamp)([\s_.-].*)?)|.*[a-z]Date"
)
_LONGEST = 64  # characters; "Wednesday, September 22nd, 2021 at 12:30:45.123456 PM CEST" has 58


def is_date(cell: str) -> bool:
    """A date, a time of day or both, in a spelling that is no number."""
    return len(cell) <= _LONGEST and bool(_DATE_OR_TIME.fullmatch(cell))


def is_numeric_date(cell: str, header: str | None) -> bool:
    """20210304 and 44259 are numbers, except under a header that calls them dates."""
    return bool(_NUMERIC_DATE.fullmatch(cell) and _DATE_HEADER.fullmatch(header or ""))
