"""`Files` takes a table's offset out for every solver alike."""

import numpy as np
import pytest
from helpers import dataset, planted, rel_err


def loaded(folder, offset, with_truth, A=None, **parameters):
    columns, b, x = planted(m=120, n=20, sigma=0.01)
    A = columns if A is None else A(columns)
    np.savez(folder / "p.npz", A=A, b=b + offset, **({"x_true": x} if with_truth else {}))
    return dataset("files", path=str(folder / "p.npz"), **parameters).get_data(), x


@pytest.mark.parametrize(("with_truth", "holdout"), [(True, 0), (True, 0.25), (False, 0.25)])
def test_least_squares_without_an_intercept_fits_the_table(with_truth, holdout, tmp_path):
    data, x = loaded(tmp_path, 50, with_truth, holdout=holdout)
    fit = np.linalg.lstsq(data["A"], data["b"])[0]
    assert rel_err(fit, x) < 0.05
    if holdout:  # with the means of the other rows
        rows, values = data["holdout"]
        assert np.abs(rows @ fit - values).max() < 0.05 and abs(values.mean()) > 1e-6


@pytest.mark.parametrize(
    ("offset", "with_truth", "more", "is_centred"),
    [
        (0, True, {}, False),
        (50, False, {}, False),
        (0, False, {"holdout": 0.25}, False),
        (0, False, {"holdout": 0.25, "A": lambda A: A + 1}, True),
        (50, False, {"intercept": True}, True),
        (50, True, {"intercept": False}, False),
        (50, False, {"holdout": 0.25, "A": lambda A: np.c_[A, np.ones(len(A))]}, False),
    ],
)
def test_when_it_centres(offset, with_truth, more, is_centred, tmp_path):
    data, _ = loaded(tmp_path, offset, with_truth, **more)
    assert (abs(data["b"].mean()) < 1e-12) == is_centred
