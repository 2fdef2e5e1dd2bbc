"""One of a problem's files, and the variables that a name picks in it."""

import os
from pathlib import Path

from l12bench.common.checks import InputError
from l12bench.io.names import listing, normalised, spelled
from l12bench.io.variables import Variable, list_variables


class Source:
    """A file's variables. Its errors list them, and name the parameter that would decide."""

    def __init__(self, path: object, vector_length: int | None = None, drop: object = None) -> None:
        self.path = Path(os.path.expanduser(str(path)))
        self.variables = list_variables(self.path, vector_length, drop)

    def error(self, problem: str, parameter: str) -> InputError:
        self.raise_fault(self.variables)
        return InputError(
            f"{self.path}: {problem}. It holds {listing(self.variables)}. "
            f"The parameter {spelled(parameter)} decides."
        )

    @staticmethod
    def raise_fault(variables: list[Variable]) -> None:
        """A sheet that cannot be read is the likelier cause of any other error."""
        for variable in variables:
            if variable.fault is not None:
                raise variable.fault

    def named(self, name: object) -> list[Variable]:
        return [v for v in self.variables if v.name == str(name)] or [
            v for v in self.variables if v.name.casefold() == str(name).casefold()
        ]

    def candidates(
        self, parameter: str, name: object, customary: tuple[str, ...]
    ) -> list[Variable]:
        """The variable that the user named, or else all those with a customary name."""
        if name is None:
            return [v for v in self.variables if normalised(v.name) in customary]
        named = self.named(name)
        if len(named) != 1:
            raise self.error(f"there is no numeric variable {str(name)!r}", parameter)
        return named

    def only(self, parameter: str, candidates: list[Variable]) -> Variable:
        if len(candidates) > 1:
            raise self.error(f"{parameter} could be any of {listing(candidates)}", parameter)
        if not candidates:
            raise self.error(f"found no {parameter}", parameter)
        return candidates[0]
