"""The columns of a result file: its numbers, and its plugins' names."""

import re

import numpy as np
import pandas as pd

PART = r"\([^()]*\)|[^][,]"  # of a name, up to a comma that is not inside a tuple


def column(frame: pd.DataFrame, name: str) -> pd.Series:
    """A numeric column, all NaN if the file does not have it."""
    if name not in frame:
        return pd.Series(np.nan, frame.index)
    return pd.to_numeric(frame[name], errors="coerce").astype(float)


def without(name: str, *parameters: str) -> str:
    """A plugin's name less some of its parameters."""
    shorter = re.sub(rf"(?<=[\[,])({'|'.join(parameters)})=(?:{PART})*,?", "", name)
    return shorter.replace(",]", "]").replace("[]", "")
