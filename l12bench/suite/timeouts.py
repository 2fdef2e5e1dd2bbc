"""Offers to stop a comparison in which many runs reach the time limit."""

import sys

from l12bench.common.checks import InputError

_MANY = 10  # on one track: about a minute of waiting for nothing
_RESUMES = "Finished runs are kept, and the same command resumes."


class ManyTimeouts(Exception):
    """Interrupts a job, with the count of its late runs."""

    def ask(self) -> None:
        """Return if the job is to go on. Without a terminal it does, after a warning."""
        print(
            f"\n{self} runs have reached the time limit. Check the solver's stopping rule, and "
            "that it uses the λ that it is given.",
            file=sys.stderr,
        )
        if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
            print(f"To stop, press Ctrl-C. {_RESUMES}", file=sys.stderr, flush=True)
            return
        print("Stop now? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() in ("y", "yes"):
            raise InputError(f"stopped after {self} timeouts. {_RESUMES}")


class OfferToStop:
    """It is made once in a command, however many tracks that runs."""

    def __init__(self) -> None:
        self._was_made = False

    def check(self, timeouts: int) -> None:
        """Raise ManyTimeouts if it is time for the offer."""
        if timeouts >= _MANY and not self._was_made:
            self._was_made = True
            raise ManyTimeouts(timeouts)
