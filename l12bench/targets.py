"""The error at which a problem counts as solved."""

TARGET_ERROR = 1e-2  # the paper's definition of a solved problem
