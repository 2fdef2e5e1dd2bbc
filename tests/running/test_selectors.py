"""A solver's name with its parameters, as it is typed."""

import math

import pytest
from helpers import planted

from l12bench import InputError, recover
from l12bench.running.selectors import first_of_grid, for_benchopt, split_selector


@pytest.mark.parametrize(
    ("text", "name", "parameters"),
    [
        ("Auto[bounds=(-3,3)]", "Auto", {"bounds": (-3, 3)}),
        ("Auto[bounds=(0, inf), real=True]", "Auto", {"bounds": (0, math.inf), "real": True}),
        (
            "my.m[w=[1,2],mode='a,b]',kind=soft]",
            "my.m",
            {"w": [1, 2], "mode": "a,b]", "kind": "soft"},
        ),
        ("run [2]/my.py[k=1e-3]", "run [2]/my.py", {"k": 1e-3}),
        ("PGD[helper=mine.py]", "PGD", {"helper": "mine.py"}),
    ],
)
def test_a_value_may_hold_commas(text, name, parameters):
    assert split_selector(text) == (name, parameters)


def test_a_list_is_a_grid_and_a_tuple_is_a_value():
    assert first_of_grid("S[a=[(0,1),(0,2)],b=(3,4)]") == "S[a=(0,1),b=(3,4)]"
    assert for_benchopt("S[a=[1,2],b=(3,4)]") == "S[a=[1,2],b=[(3,4)]]"
    with pytest.raises(InputError, match="do not match"):
        split_selector("S[a=(1,2]")


@pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")
def test_bounds_reach_the_solver():
    A, b, _ = planted()
    assert abs(recover(A, b, solver="Auto[bounds=(-1.2,1.2)]").x).max() == pytest.approx(1.2)
