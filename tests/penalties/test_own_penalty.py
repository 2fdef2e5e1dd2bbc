"""A user's penalty in one file: how it is loaded, and what its check says."""

import numpy as np
import pytest
from helpers import ROOT, planted, rel_err

from l12bench import InputError, ReliabilityWarning, recover

ELASTIC_NET = """
import numpy as np

class Penalty:
    theta = 0.5

    def value(self, x, lmbd):
        return lmbd * (np.abs(x).sum() + self.theta / 2 * np.vdot(x, x).real)

    def prox(self, z, step, lmbd):
        shrunk = np.sign(z) * np.maximum(np.abs(z) - step * lmbd, 0)
        return shrunk / (1 + step * lmbd * self.theta)
"""
SPLIT = """
    def split(self, x, lmbd):
        return lmbd, -lmbd * self.theta * x
"""
A, B, _ = planted(sigma=0.05)
TIGHT = {"lmbd": 0.1, "tol": 1e-10, "max_iter": 20_000}


def written(folder, old="", new="", more=""):
    assert old in ELASTIC_NET
    (folder / "mine.py").write_text(ELASTIC_NET.replace(old, new) + more)
    return folder / "mine.py"


@pytest.mark.parametrize("solver", ["PGD", "ITP-C", "ADMM", "GIST", "nmAPG", "PANOC"])
@pytest.mark.parametrize("theta", [None, 2])
def test_it_gives_the_answer_of_scikit_learn(solver, theta, tmp_path):
    from sklearn.linear_model import ElasticNet

    ridge, m = 0.1 * (theta or 0.5), len(B)
    peer = ElasticNet(
        (0.1 + ridge) / m, l1_ratio=0.1 / (0.1 + ridge), fit_intercept=False, tol=1e-12
    )
    x = recover(A, B, solver=solver, penalty=written(tmp_path), theta=theta, **TIGHT).x
    assert rel_err(x, peer.fit(A, B).coef_) < 1e-6


def test_an_edit_counts_and_a_split_admits_the_dc_methods(tmp_path):
    with pytest.raises(InputError, match="DCA cannot take the penalty .*mine.py: it needs a split"):
        recover(A, B, solver="DCA", penalty=written(tmp_path))
    lasso = written(tmp_path, "theta = 0.5", "theta = 0", SPLIT)
    x = recover(A, B, solver="DCA", penalty=lasso, **TIGHT).x
    assert rel_err(x, recover(A, B, solver="FISTA", **TIGHT).x) < 1e-6


def test_an_object_with_a_weight_for_each_entry():
    class Weighted:
        weights = np.linspace(0.5, 2, 80)

        def value(self, x, lmbd):
            return lmbd * self.weights @ np.abs(x)

        def prox(self, z, step, lmbd):
            return np.sign(z) * np.maximum(np.abs(z) - step * lmbd * self.weights, 0)

        def split(self, x, lmbd):
            return lmbd * self.weights, 0 * x

    expected = recover(A / Weighted.weights, B, solver="FISTA", **TIGHT).x / Weighted.weights
    for solver in ("FBS", "pDCAe", "DCA", "Newton-DCA"):
        x = recover(A, B, solver=solver, penalty=Weighted(), **TIGHT).x
        assert rel_err(x, expected) < 1e-6


@pytest.mark.parametrize(
    ("old", "new", "more", "message"),
    [
        ("step * lmbd", "lmbd", "", "does not minimise .* does not depend on step"),
        ("- step * lmbd,", "- 0.9 * step * lmbd,", "", "shrinks too little"),
        ("- step * lmbd,", "- 2 * step * lmbd,", "", "costs .* shrinks too much"),
        ("np.sign(z) * ", "", "", "does not minimise"),
        ("return shrunk", "shrunk", "", "must return a real array like z"),
        ("return shrunk", "return np.nan * shrunk", "", "finite numbers"),
        ("np.abs(x).sum()", "np.abs(x)", "", "value .* must return one real number"),
        ("np.maximum", "np.maximun", "", r"prox .* raised AttributeError.*\(mine.py, line 11\)"),
        ("def prox", "def proximal", "", "has no prox"),
        ("class Penalty", "class Mine", "", "must hold a class Penalty"),
        ("import numpy", "import numpy,,", "", "SyntaxError.*line 2"),
        ("", "", SPLIT, "split .* is not .* minus a convex function"),
    ],
)
def test_the_check_says_what_is_wrong(old, new, more, message, tmp_path):
    with pytest.raises(InputError, match=message):
        recover(A, B, solver="PGD", penalty=written(tmp_path, old, new, more))


def test_a_map_for_real_numbers_is_refused_on_complex_data_alone(tmp_path):
    file = written(tmp_path, "np.sign(z)", "np.sign(z.real)")
    assert recover(A, B, solver="PGD", penalty=file, **TIGHT).converged
    with pytest.raises(InputError, match="must return a complex array"):
        recover(A, 1j * B, solver="PGD", penalty=file)


def test_a_map_that_holds_only_for_short_steps_draws_a_warning(tmp_path):
    file = written(tmp_path, "        shrunk =", "        step = min(step, 3)\n        shrunk =")
    with pytest.warns(ReliabilityWarning, match="step = 30"):
        recover(A, B, solver="PGD", penalty=file, **TIGHT)


def test_the_manuals_penalty_recovers_a_signal(tmp_path):
    page = (ROOT / "docs" / "models.md").read_text("utf-8")
    (tmp_path / "l0.py").write_text(page.partition("```python")[2].partition("```")[0], "utf-8")
    matrix, b, truth = planted()
    assert rel_err(recover(matrix, b, penalty=tmp_path / "l0.py", reg=0.01).x, truth) < 1e-9
