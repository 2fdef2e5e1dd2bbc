"""What the gallery does before it runs an example."""

import warnings
from typing import Any

from l12bench import ReliabilityWarning


def refuse_doubtful_answers(settings: dict[str, Any], file_name: str) -> None:
    """Fail the build if an example's answer comes with a warning, as its test would."""
    warnings.simplefilter("error", ReliabilityWarning)
