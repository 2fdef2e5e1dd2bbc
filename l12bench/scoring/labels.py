"""The marks on solvers that were developed here, or that use more than A and b."""

import pandas as pd

LAYOUT_MARK = "†"
LAYOUT_NOTE = f"{LAYOUT_MARK} is told the image's layout: its shape, its basis, and that it is real"
TOLD_MARK = "§"
TOLD_NOTE = f"{TOLD_MARK} uses what it is told of the noise or of x, such as weights or groups"
OWN_MARK = "‡"
HIGHLIGHT_MARK = "★"
_ESTIMATE_NOTE = "The times of stored results are estimates (≈), scaled to this machine."
# The tracks whose kinds of problem each of our methods was tuned or tried on as it was written.
DEVELOPED_ON = {
    "Auto": ("recovery", "statistics", "structured", "large", "images"),
    "ITP-Adaptive": ("recovery", "minimise", "large", "images"),
    "Turbo-CS": ("images",),  # a published method, but with our denoiser
}


def is_ours(name: str) -> bool:
    return name.partition("[")[0] in DEVELOPED_ON


def solver_labels(runs: pd.DataFrame, with_origin: bool = True) -> dict[str, str]:
    """Each solver's name, marked if it is ours, and if it used more than A and b in these runs."""
    told = set(runs["solver_name"][runs["uses_told"]]) if "uses_told" in runs else set()
    return {
        name: (
            f"{name} {OWN_MARK * (with_origin and is_ours(name))}"
            f"{TOLD_MARK * (name in told)}{LAYOUT_MARK * used}"
        ).rstrip()
        for name, used in runs.groupby("solver_name")["uses_layout"].any().items()
    }


def unmarked(label: str) -> str:
    """The name in a label."""
    return (
        label.removeprefix(f"{HIGHLIGHT_MARK} ").rstrip(OWN_MARK + TOLD_MARK + LAYOUT_MARK).rstrip()
    )


def layout_note(runs: pd.DataFrame) -> str:
    """The end of a caption, which explains the layout's mark where there is one."""
    return f" {LAYOUT_NOTE}." if runs["uses_layout"].any() else ""


def brief_marks(labels: str) -> str:
    """A few words on each mark that occurs in these labels."""
    meanings = {
        OWN_MARK: "was developed with this benchmark",
        TOLD_MARK: "uses what it is told of the noise or of x",
        LAYOUT_MARK: "uses the image's layout",
    }
    return " ".join(f"{mark} {meaning}." for mark, meaning in meanings.items() if mark in labels)


def marks_note(runs: pd.DataFrame) -> str:
    """The end of a caption, which explains each mark that the solvers of these runs have."""
    present = {name.partition("[")[0] for name in runs["solver_name"].unique()}
    ours = [f"{name} ({', '.join(on)})" for name, on in DEVELOPED_ON.items() if name in present]
    origin = f" {OWN_MARK} is ours, developed on problems like these tracks': {'; '.join(ours)}."
    is_estimated = "time_is_estimate" in runs and runs["time_is_estimate"].any()
    told = f" {TOLD_NOTE}." * bool("uses_told" in runs and runs["uses_told"].any())
    return (
        origin * bool(ours) + layout_note(runs) + told + f" {_ESTIMATE_NOTE}" * bool(is_estimated)
    )
