"""Selectors in words: 'Gaussian, 512×1024, s = 50' for Gaussian[m=512,n=1024,s=50]."""

import re
from collections import Counter
from collections.abc import Iterable

_PLUGIN = re.compile(r"(.*?)(?:\[(.*)\])?", re.DOTALL)
_OBJECTIVE = re.compile(r", (?=L1-L2)")
_PARAMETER = re.compile(r"(\w+)=(.*?)(?:,(?=\w+=)|$)", re.DOTALL)
_PHRASES = {
    "sigma": "σ = {}",
    "delta": "δ = {}",
    "lmbd": "λ = {}",
    "reg": "λ/λmax = {}",
    "snr": "SNR {} dB",
    "size": "{0}×{0}",
    "max_iter": "{} iterations",
    "law": "{} values",
    "holdout": "{} held out",
    **dict.fromkeys(("image", "path", "sensing", "kernel", "kind"), "{}"),
}
_WHOLE_PHRASES = {
    "sigma=0": "no noise",
    "sigma=0.0": "no noise",
    "snr=None": "no noise",
    "snr=inf": "no noise",
}
_UNSAID = ("digest", "record")


def title(problem: str) -> str:
    """A problem's name for readers."""
    dataset, *objective = _OBJECTIVE.split(problem, maxsplit=1)
    name, phrases = _parts(dataset)
    phrases += [phrase for selector in objective for phrase in _parts(selector)[1]]
    return ", ".join([name, *phrases])


def titles(problems: Iterable[str]) -> dict[str, str]:
    """A distinct title for each. Two that would read the same keep their selectors."""
    found = {problem: title(problem) for problem in problems}
    uses = Counter(found.values())
    return {problem: text if uses[text] == 1 else problem for problem, text in found.items()}


def _parts(selector: str) -> tuple[str, list[str]]:
    match = _PLUGIN.fullmatch(selector)
    assert match is not None
    values = dict(_PARAMETER.findall(match[2] or ""))
    phrases = [f"{values.pop('m')}×{values.pop('n')}"] if {"m", "n"} <= values.keys() else []
    return match[1], phrases + [_phrase(*item) for item in values.items() if item[0] not in _UNSAID]


def _phrase(key: str, value: str) -> str:
    words = key.replace("_", " ")
    if value == "True":
        return words
    return _WHOLE_PHRASES.get(f"{key}={value}") or _PHRASES.get(key, f"{words} = {{}}").format(
        value
    )
