"""Which penalty a plugin minimises, and a penalty's place among a plugin's parameters."""

from contextlib import suppress
from typing import Any

from l12bench.common.checks import InputError
from l12bench.penalty import PENALTIES, Penalty
from l12bench.penalty.choice import penalty_for
from l12bench.penalty.own import file_digest
from l12bench.running.functions.loaded import FunctionPlugin, changed_parameters
from l12bench.running.plugins import penalties_taken_by


def penalty_of_solver(solver: Any, model: Penalty) -> Penalty:
    """The one that any plugin minimises under an objective with this one. Raises InputError."""
    takes = penalties_taken_by(solver)
    if not (takes and "penalty" in solver.parameters):  # then these names may mean anything
        return model if model.is_standard and not takes else penalty_for(solver.name, takes, model)
    own = solver._parameters
    if not isinstance(solver, FunctionPlugin):
        return penalty_for(solver.name, takes, model, own.get("penalty"), own.get("theta"))
    # Another model takes the place of a function's defaults, whose values need not be ours.
    own = own if model.is_standard else changed_parameters(solver.file, own)
    if str(own.get("penalty")) in PENALTIES or not model.is_standard:
        with suppress(InputError):
            return penalty_for(solver.name, takes, model, own.get("penalty"), own.get("theta"))
    return model


class WithPenalty:
    """A plugin that may have the parameters `penalty` and `theta`."""

    parameters: dict[str, list[Any]]
    _parameters: dict[str, Any]
    unrecorded: dict[str, Any] = {}  # parameters that get no column while they have these values

    def save_parameters(self, **parameters: Any) -> None:
        super().save_parameters(**parameters)  # type: ignore[misc]
        for key, value in self.unrecorded.items():
            if key in self._parameters and [self._parameters[key]] == self.parameters[key] == [
                value
            ]:
                del self._parameters[key]

    def _get_state(self) -> dict[str, str]:
        """benchopt's cache key holds this, so an edit to a penalty's file is measured again."""
        digest = file_digest(self._parameters.get("penalty"))
        return {"penalty": digest} if digest else {}

    def __setstate__(self, state: dict[str, str]) -> None:
        """A worker reads the file for itself."""
