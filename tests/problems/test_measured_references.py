"""The datasets' references, and the manual's account of the measured data."""

import re

import pytest
from helpers import ROOT, dataset

from l12bench.problems.measured.catalog import PROBLEMS, all_sources
from l12bench.problems.measured.monomials import TABLES
from l12bench.problems.references import dataset_references
from l12bench.running.catalog import SOLVERS

BIBLIOGRAPHY = (ROOT / "l12bench/problems/datasets.bib").read_text("utf-8")
ENTRIES = re.split(r"^@", BIBLIOGRAPHY, flags=re.MULTILINE)[1:]
KEYS = [re.match(r"\w+\{(\w+),", entry)[1] for entry in ENTRIES]


def test_the_entries_are_well_formed():
    assert BIBLIOGRAPHY.isascii() and len(set(KEYS)) == len(KEYS)
    for key, entry in zip(KEYS, ENTRIES, strict=True):
        year = re.fullmatch(r"[a-z]+(\d{4})[a-z]+", key)[1]
        assert entry.count("{") == entry.count("}"), key
        assert f"year = {{{year}}}" in entry and "author = " in entry and "title = " in entry, key


def test_the_datasets_cite_exactly_what_is_listed():
    plugins = "".join(path.read_text("utf-8") for path in (ROOT / "datasets").glob("*.py"))
    selectors = re.findall(r'^    name = "(.*)"', plugins, flags=re.MULTILINE)
    selectors += [repr(dataset("measured", data=name)) for name in PROBLEMS]
    selectors += [repr(dataset("monomials", data=name)) for name in TABLES]
    selectors.append(repr(dataset("wavelet_image", image="phantom")))
    cited = {key for name in selectors for key in dataset_references(name)}
    of_solvers = {key for entry in SOLVERS.values() for key in entry.references}
    assert cited - of_solvers == set(KEYS)


@pytest.mark.parametrize(
    ("selector", "keys"),
    [
        ("Measured[data=co2]", ("keeling2004atmospheric", "seabold2010statsmodels")),
        ("Measured[data='diffusion-mri']", ("garyfallidis2014dipy", "rokem2015evaluating")),
        ("PDCT[m=512,n=1024,s=50,sigma=0]", ("wu2026itp",)),
        ("Wavelet-Columns[image=coins,size=256]", ("wu2026itp", "vanderwalt2014scikit")),
        ("Wavelet-Image[image=mine.png,size=32,digest=0a]", ()),
        ("Measured", ()),
        ("Measured[data=other]", ()),
        ("Gaussian-Mine[data=co2]", ()),
    ],
)
def test_a_selector_gives_its_keys(selector, keys):
    assert dataset_references(selector) == keys


@pytest.mark.parametrize("name", all_sources())
def test_the_manual_and_the_plugin_name_each_problem(name):
    manual, source = (ROOT / "docs/measured.md").read_text("utf-8"), all_sources()[name]
    assert f"| `{name}` | {source.wheel} | {source.licence} | {source.credit} |" in manual
    assert name in dataset("monomials" if name in TABLES else "measured").__doc__
