"""Every usual spelling of a date or a time is left out alike."""

import numpy as np
import pandas as pd
import pytest
from helpers import planted

from l12bench.common.checks import InputError
from l12bench.io.dates import is_date
from l12bench.io.problem import read_problem

A, B, _ = planted(8, 2, 1)
FRAME = pd.DataFrame(A, columns=["p", "q"]).assign(y=B)
# Each twice, as in a panel: dates that repeat are no categories.
MOMENTS = pd.date_range("2021-03-04 09:05:07", periods=4, freq="979h").repeat(2)
FORMATS = """%Y-%m-%d|%d.%m.%Y|%d.%m.%y|%d. %m. %Y|%d.%m.|%d/%m/%Y|%m/%d/%y|%Y/%m/%d|%Y.%m.%d
%d-%m-%Y|%y-%m-%d|%d-%b-%y|%d %b|%d%b%Y|%d %B %Y|%b %d, %Y|%A, %B %d, %Y|%b-%y|%B %Y|%Y-%m|%m/%Y
%G-W%V|%H:%M|%H:%M:%S.%f|%I:%M %p|%I%p|%Hh%M|%H.%M.%S|%d.%m.%Y %H:%M|%m/%d/%Y %I:%M:%S %p
%Y-%m-%dT%H:%M:%SZ|%Y-%m-%d %H:%M:%S+01:00|%Y%m%dT%H%M%S|%a %b %d %H:%M:%S UTC %Y"""


@pytest.mark.parametrize("spelling", FORMATS.replace("\n", "|").split("|"))
@pytest.mark.parametrize("marks", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}])
def test_a_column_of_dates_is_left_out(spelling, marks, tmp_path):
    for place in (0, 1):
        frame = FRAME.copy()
        frame.insert(place, "when", MOMENTS.strftime(spelling))
        frame.to_csv(tmp_path / "t.csv", index=False, **marks)
        problem = read_problem(tmp_path / "t.csv")
        np.testing.assert_array_equal(problem.A, A)
        assert problem.notes == (
            f"column {place + 1} (when) holds dates or times, and is left out.",
        )


@pytest.mark.parametrize(
    "cell",
    [
        "4.3.21",
        "4. März 2021",
        "1er août 2021",
        "March 4th, 2021",
        "04-ago-21",
        "2021Q1",
        "2021年3月4日",
    ],
)
def test_other_spellings(cell):
    assert is_date(cell)


@pytest.mark.parametrize(
    "cell", ["1.234.567", "12 kg", "3 m", "12 h", "1/2", "10-20", "5%", "1.5", "3 sets", "set 12"]
)
def test_quantities_are_not_dates(cell):
    assert not is_date(cell)


@pytest.mark.parametrize("first", [20210304, 44259, 44259.5, 1614816000])
@pytest.mark.parametrize("save", ["to_csv", "to_excel", "to_parquet"])
def test_numbers_are_dates_only_under_such_a_header(first, save, tmp_path):
    path = tmp_path / ("t.xlsx" if save == "to_excel" else "t.dat")
    frame = FRAME.assign(start_date=first + np.arange(8), count=first + np.arange(8))
    getattr(frame, save)(path, index=False)
    assert read_problem(path).column_names == ("p", "q", "count")


def test_a_first_row_with_dates_is_no_header(tmp_path):
    dates = {
        name: MOMENTS.strftime(form) for name, form in zip("tuvw", ["%F", "%T"] * 2, strict=True)
    }
    pd.DataFrame(dates).assign(p=A[:, 0], y=B).to_csv(tmp_path / "t.csv", index=False, header=False)
    np.testing.assert_array_equal(read_problem(tmp_path / "t.csv", b="last").b.ravel(), B)


def test_a_number_that_became_a_date_is_an_error(tmp_path):
    (tmp_path / "t.csv").write_text("p;q;y\n01. Mai;1;2\n02. Mrz;3;4\n13,25;5;6")
    with pytest.raises(InputError, match=r"line 2, column 1 \(p\): '01. Mai'"):
        read_problem(tmp_path / "t.csv")
