"""What `recover` returns, and its warnings."""

from typing import Any, NamedTuple

from l12bench.linalg import Array


class ConvergenceWarning(UserWarning):
    """The solver stopped before it had converged."""


class ReliabilityWarning(UserWarning):
    """The data do not settle the answer. The message says why, and what would help."""


class _SevenFields(NamedTuple):
    x: Array
    support: Array
    residual: float
    lmbd: float
    seconds: float
    n_iter: int | None
    converged: bool | None


class Recovery(_SevenFields):
    """A recovered signal. As a tuple it holds the first seven attributes.

    With several right-hand sides, `x`, `uncertainty`, `probability` and `signal` have a column
    for each, and `lmbd`, `noise`, `intercept`, `estimated_error`, `correlation`, `runs` and
    `unit_length` an entry; `outliers` and `clipped` hold those of all. With `joint`, they share
    one value of each of these but `lmbd` and `intercept`. A b with one column counts as a vector.

    Attributes
    ----------
    x : ndarray
        The coefficients.
    support : ndarray
        The indices of x's nonzeros, or of its nonzero rows. For a posterior mean these are most
        columns: `selected` holds those that the data bear out.
    residual : float
        ‖Ax + intercept − b‖, without each side's outliers or rows of weight 0. A row that is
        clipped, or given as an interval, counts by its distance from that interval.
    lmbd : float
        The penalty's weight. Auto uses none, and gives the default 1e-3·‖Aᴴb‖∞.
    seconds : float
        The solver's time, without checks or compilation.
    n_iter : int or None
        Its iterations. None, like `converged`, if a plugin does not say.
    converged : bool or None
        Whether it ended by its own rule and not at `max_iter` or `time_limit`.
    stopped_early : bool
        Whether `time_limit` cut its work short.
    method : str
        The solver's name or, for Auto, the methods that gave the answer.
    penalty, theta : str and float, or None
        What a built-in solver minimised, if either was given.
    likelihood : str or None
        The one that was given. The residual is then from the mean of b under it, and `noise` is 0.
    noise : float or None
        The standard deviation of the noise in one measurement. This and the next two are None
        unless the solver is Auto.
    estimated_error : float or None
        An estimate of RelErr = ‖x − x*‖ / ‖x*‖.
    uncertainty : ndarray or None
        The standard deviation of each coefficient, given that it is not zero. So x ± 1.96 times
        this is a 95% interval for a true nonzero, even for one that was missed.
    probability : ndarray or None
        Each coefficient's chance of being nonzero. None, like `selected`, unless the solver is
        Auto and x is not a picture.
    selected : ndarray or None
        The indices of the columns that are kept at a false discovery rate of 10%. With several
        right-hand sides, a column counts by the mean of its odds. Groups are kept whole.
    credible_sets : list of lists of int, or None
        Each holds alike columns, of which at least one is nonzero with probability 0.95. A sure
        column is a set of its own. Right-hand sides that are not `joint` each have such a list.
    intercept : float or complex
        The offset found in b, or 0.
    outliers : ndarray
        The rows of b, counted from 0, that were set aside as gross errors.
    clipped : ndarray
        The rows of b, counted from 0, that were taken to be clipped.
    correlation : float
        Between the noise in one row and in the next, if Auto allowed for that; otherwise 0.
    runs : bool
        Whether the nonzeros were found, or said, to come in runs of neighbours.
    unit_length : bool
        Whether `intervals` held signs alone, so that only the direction of x could be found and
        it was given length 1.
    doubts : tuple of str
        Why the answer cannot be trusted, and what would help. Empty if it can.
    signal : ndarray
        Ψx if a `basis` was given, and otherwise x.
    unseen : ndarray or None
        For a picture, True in each area of which A measures nothing. `estimated_error` leaves
        these pixels out.
    """

    method: str = ""
    penalty: str | None = None
    theta: float | None = None
    likelihood: str | None = None
    noise: Any = None
    estimated_error: Any = None
    uncertainty: Any = None
    probability: Any = None
    selected: Any = None
    credible_sets: Any = None
    intercept: Any = 0.0
    outliers: Any = ()
    clipped: Any = ()
    correlation: Any = 0.0
    runs: Any = False
    unit_length: Any = False
    doubts: tuple[str, ...] = ()
    signal: Any = None
    unseen: Any = None
    stopped_early: bool = False

    def _replace(self, **changes: Any) -> "Recovery":
        copy = super()._replace(**changes)
        vars(copy).update(vars(self))
        return copy
