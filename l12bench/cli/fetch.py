"""`l12bench fetch`: put the measured data in the cache, and say whose it is."""

from collections.abc import Sequence

from l12bench.common.checks import InputError, require_choice
from l12bench.problems.measured.cache import folder_of, read_cached
from l12bench.problems.measured.catalog import all_sources
from l12bench.problems.measured.fetching import fetch


def fetch_text(names: Sequence[str]) -> str:
    """Fetch measured data sets, and replace any damaged file of theirs in the cache.

    Parameters
    ----------
    names : sequence of str
        Values of the parameter `data` of `Measured` or `Monomials`. If empty, all of them.

    Returns
    -------
    str
        Each one's credit, licence and place in the cache.

    Raises
    ------
    InputError
        If a name is unknown, or after all were tried, if any could not be fetched.
    """
    for name in names:
        require_choice("a data set", name, tuple(all_sources()))
    fetched, failures = {}, []
    for name in dict.fromkeys(names or all_sources()):
        try:
            fetched[name] = _fetch_one(name)
        except InputError as error:
            failures.append(f"{name}: {error}")
    if failures:
        ready = [f"In the cache: {', '.join(fetched)}."] if fetched else []
        raise InputError("\n".join(failures + ready))
    return "\n".join(fetched.values())


def _fetch_one(name: str) -> str:
    source = all_sources()[name]
    damaged = read_cached(source.wheel)[1]
    fetch(source.wheel, repair=True)
    lines = [
        f"{name}, from {source.wheel}",
        f"  credit:  {source.credit}",
        f"  licence: {source.licence}",
        f"  cache:   {folder_of(source.wheel)}",
        *(f"  {path.name} was damaged, and has been replaced" for path in damaged),
    ]
    return "\n".join(lines)
