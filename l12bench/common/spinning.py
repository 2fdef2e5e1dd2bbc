"""How long OpenBLAS's idle threads spin. Each run of a benchmark waits for that to end."""

from collections.abc import MutableMapping

_LOG_CYCLES = "24"  # about 6 ms, which bridges a solver's steps. The default is about 100 ms


def shorten_spinning(environment: MutableMapping[str, str]) -> None:
    """It holds for each copy of OpenBLAS that is loaded later, unless the user has set it."""
    environment.setdefault("OPENBLAS_THREAD_TIMEOUT", _LOG_CYCLES)
