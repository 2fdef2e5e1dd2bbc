"""How measurements scatter about Ax, where that is not white normal noise."""

from l12bench.linalg import Array
from l12bench.model.likelihoods.base import Pointwise
from l12bench.model.likelihoods.logistic import Logistic
from l12bench.model.likelihoods.poisson import Poisson

# By the names that `likelihood=` takes.
LIKELIHOODS: dict[str, type[Pointwise]] = {"poisson": Poisson, "logistic": Logistic}


def expected_b(image: Array, b: Array, likelihood: str | None) -> Array:
    """The mean of measurements like b, if Ax and the intercept add up to `image`."""
    return image if likelihood is None else LIKELIHOODS[likelihood](b).mean(image)
