import itertools

import numpy as np
import pandas as pd
import pytest
import yaml
from benchopt.benchmark import Benchmark, _list_parametrized_classes
from helpers import ROOT

from l12bench.report.paper import claims
from l12bench.scoring import protocols
from l12bench.scoring.results import Results

SOLVED, UNSOLVED = [1, 0.1, 0.005], [1, 0.5]
PRECISION = "Without noise, ITP-C ends near machine precision"
BASELINES = "Four baselines never reach RelErr 1e-2, with noise"
SUCCESS = "ITP-C has the highest success rate, with noise"
PSNR = "ITP-C has the highest PSNR"
EXACT_ITP_C = "ITP-C[gamma=0.8,step=0.5]"


def run_file(name):
    return yaml.safe_load((ROOT / "configs" / f"{name}.yml").read_text("utf-8"))


def compared(name):
    return [solver for solver in run_file(f"paper/{name}")["solver"] if "no-check" not in solver]


def runs(solver, errors, draws=5, family="Gaussian", psnr=None, **settings):
    """The same curve on each draw. F_k is the error."""
    objective = {"reg": 1e-3, "lmbd": None, "max_iter": 800, "tol": 1e-5, "record": "all"}
    objective |= {key: settings.pop(key) for key in [*objective, "setting"] if key in settings}
    sizes = {"m": 512, "n": 1024, "s": 50} if family == "Gaussian" else {}
    dataset = sizes | {"sigma": 0.001} | settings
    steps = np.tile(range(len(errors)), draws)
    return pd.DataFrame(
        {
            "objective_name": f"L1-L2[{','.join(f'{k}={v}' for k, v in objective.items())}]",
            "dataset_name": f"{family}[{','.join(f'{k}={v}' for k, v in dataset.items())}]",
            "solver_name": solver,
            "run_date": f"with {draws} draws",
            "idx_rep": np.repeat(range(draws), len(errors)),
            "stop_val": steps,
            "time": 1e-3 * steps,
            "objective_psnr": np.nan if psnr is None else psnr,
            **{f"objective_{k}": errors * draws for k in ("rel_err", "value", "dynamic_objective")},
            **{f"p_obj_{key}": value for key, value in objective.items()},
            **{f"p_dataset_{key}": value for key, value in dataset.items()},
        }
    )


def table(*parts):
    return claims.views(Results(pd.concat(parts, ignore_index=True)))["all claims"].shown


def line(statement, *parts):
    return table(*parts).set_index("Claim").loc[statement]


def images(names, leads, cases=9, size=256, draws=1, lmbd=2e-4):
    settings = {"size": size, "lmbd": lmbd, "record": "final"}
    return [
        runs(name, UNSOLVED, draws, "Wavelet-Columns", psnr, image=case, **settings)
        for case in range(cases)
        for name, psnr in zip(names, itertools.chain([30 if leads else 10], [20] * 5), strict=False)
    ]


def whole_paper(holds, draws):
    """Runs at our defaults on which every claim is true, or every claim false."""

    def reaching(iteration, final):
        return [1.0] * iteration + [final]

    mine, theirs = (SOLVED, UNSOLVED) if holds else (UNSOLVED, SOLVED)
    falling, rising = ([3, 2, 1], [3, 1, 2])[:: 1 if holds else -1]
    off = 1 if holds else 3
    phase = {"m": 256, "n": 512, "record": "summary"}
    return [
        runs("ITP-C", falling, draws, max_iter=100),
        runs("ITP-C-no-check", rising, draws, max_iter=100),
        runs("ITP-C", reaching(14 * off, 2.6e-3 * off), draws),
        runs("ITP-C", reaching(24 * off, 1e-15 if holds else 1e-4), draws, sigma=0),
        runs("FISTA", reaching(352 // off, 2.8e-3 / off), draws),
        runs("FISTA", reaching(466 // off, 1.5e-3 / off), draws, sigma=0),
        *(
            runs(name, theirs, draws, sigma=v)
            for name in protocols.SLOW_BASELINES
            for v in (0, 0.001)
        ),
        *(
            runs(name, mine if name == "ITP-C" else theirs, draws, sigma=sigma, **phase)
            for name in protocols.COMPARED
            for sigma in (0, 0.001)
        ),
        *images(protocols.COMPARED, holds, cases=1, draws=draws, lmbd=None),
    ]


@pytest.mark.parametrize(("holds", "verdict"), [(True, "reproduced"), (False, "not reproduced")])
def test_verdicts_follow_the_results(holds, verdict):
    found = table(*whole_paper(holds, draws=20))
    assert found["Claim"].tolist() == [claim.statement for claim in claims.CLAIMS]
    assert set(found["Verdict"]) == {verdict} and set(found["Protocol"]) == {protocols.TUNED}


@pytest.mark.parametrize("holds", [True, False])
def test_one_draw_decides_nothing_and_has_no_median(holds):
    found = table(*whole_paper(holds, draws=1))
    assert set(found["Verdict"]) == {"too few draws"} and "median" not in found.to_csv()


@pytest.mark.parametrize(
    ("fitted", "other", "draws", "verdict"),
    [
        (1e-15, 1e-15, 5, "reproduced"),
        (1e-15, 1e-3, 5, "holds only when λ = 1e-16"),
        (1e-3, 1e-15, 5, "holds only when λ = 5e-4"),
        (1e-3, 1e-3, 5, "not reproduced"),
        (1e-15, 1e-3, 4, "reproduced"),
    ],
)
def test_other_values_of_lambda_qualify_a_verdict(fitted, other, draws, verdict):
    found = line(
        PRECISION,
        runs(EXACT_ITP_C, [1, fitted], sigma=0, lmbd=1e-16),
        runs(EXACT_ITP_C, [1, other], draws, sigma=0, lmbd=5e-4),
    )
    assert (found["Verdict"], found["Protocol"]) == (verdict, protocols.PAPER)
    assert found["Sensitivity to λ"].startswith("λ = 5e-4: ")
    assert f"{other:.2e}" in found["Sensitivity to λ"] and "stopping rule" in found["Caveat"]


def test_faster_baselines_qualify_the_claim_about_baselines():
    slow = [runs(name, UNSOLVED, lmbd=1e-3) for name in compared("table1")]
    assert line(BASELINES, *slow)["Verdict"] == "reproduced"
    found = line(BASELINES, *slow, runs("PLDCA[step=0.5]", SOLVED, lmbd=1e-3))
    assert found["Verdict"] == "holds only when the baselines are the slow variants"
    assert "PLDCA in 5 of 5" in found["Sensitivity to λ"]


def test_some_rivals_can_refute_a_claim_but_not_confirm_it():
    everyone, two = compared("images"), ["ITP-C[gamma=0.9]", "FISTA"]
    refuted = line(PSNR, *images(everyone, True), *images(two, False, lmbd=1e-3))
    assert refuted["Verdict"] == "holds only when λ = 2e-4"
    unconfirmed = line(PSNR, *images(everyone, False, 1, draws=5), *images(two, True, lmbd=1e-3))
    assert unconfirmed["Verdict"] == "not reproduced"


@pytest.mark.parametrize(
    ("leads", "size", "verdict"),
    [(True, 256, "reproduced"), (False, 256, "too few draws"), (True, 32, "too few draws")],
)
def test_single_draws_of_images_can_only_repeat_the_papers_table(leads, size, verdict):
    assert line(PSNR, *images(compared("images"), leads, size=size))["Verdict"] == verdict


@pytest.mark.parametrize(
    ("mine", "fista", "draws", "verdict"),
    [
        (SOLVED, UNSOLVED, 19, "too few draws"),
        (UNSOLVED, UNSOLVED, 20, "not reproduced"),
        (SOLVED, UNSOLVED, 20, "reproduced"),
    ],
)
def test_a_success_rate_needs_trials_and_successes(mine, fista, draws, verdict):
    curves = {"ITP-C": mine, "FISTA": fista}
    parts = [
        runs(name, curves.get(name, UNSOLVED), draws, m=256, n=512) for name in protocols.COMPARED
    ]
    assert line(SUCCESS, *parts)["Verdict"] == verdict


def test_a_crashed_baseline_confirms_nothing():
    sound = [runs(name, UNSOLVED) for name in protocols.COMPARED[:-1]]
    found = table(*sound, runs(protocols.COMPARED[-1], [1, np.inf]))
    assert BASELINES not in set(found["Claim"])


def test_a_draw_that_was_recorded_twice_counts_once():
    twice = [runs("ITP-C", SOLVED, 3, sigma=0, record=record) for record in ("all", "summary")]
    assert line(PRECISION, *twice)[["Draws", "Verdict"]].tolist() == ["3", "too few draws"]


def test_runs_at_one_setting_for_every_experiment_get_their_own_lines():
    names = ["ITP-C[gamma=0.7]", "ITAC[gamma=0.7]", "PLDCA[extrapolate=False]", "FISTA", "PGD"]
    found = table(*(runs(name, SOLVED, lmbd=4e-4) for name in [*names, "Reweighted-L1"]))
    assert set(found["Protocol"]) == {"λ = 4e-4, γ = 0.7, step 0.99"}
    assert BASELINES in set(found["Claim"]) and len(found) == 6


@pytest.mark.parametrize(
    ("solver", "settings"),
    [
        ("ITP-C[gamma=0.1]", {}),
        ("ITP-C[gamma=0.7]", {"lmbd": 1e-3}),
        ("FISTA", {"s": 9}),
        ("FISTA", {"law": "uniform"}),
        ("FISTA", {"setting": 2}),
        ("FISTA", {"record": "log"}),
    ],
)
def test_other_settings_decide_no_claim(solver, settings):
    assert not claims.views(Results(runs(solver, SOLVED, **settings)))


def planned_runs(name):
    """What a run file would run, under the names that benchopt gives."""
    config, plugins = run_file(name), Benchmark(ROOT)
    chosen = (
        plugins.check_objective_filters(config["objective"]),
        plugins.check_dataset_patterns(config["dataset"]),
        plugins.check_solver_patterns(config["solver"]),
    )
    instances = [
        [plugin for plugin, _ in _list_parametrized_classes(*kind, check_installed=False)]
        for kind in chosen
    ]
    return pd.DataFrame(
        {"dataset_name": str(dataset), "family": dataset.name, "solver_name": str(solver)}
        | {f"p_obj_{key}": value for key, value in objective._parameters.items()}
        | {f"p_dataset_{key}": value for key, value in dataset._parameters.items()}
        for objective, dataset, solver in itertools.product(*instances)
    )


@pytest.mark.parametrize(
    ("folder", "protocol"),
    [
        ("paper", protocols.PAPER),
        ("paper/sensitivity", protocols.PAPER),
        ("tuned", protocols.TUNED),
    ],
)
def test_every_run_of_the_run_files_is_recognised(folder, protocol):
    paths = sorted((ROOT / "configs" / folder).glob("*.yml"))
    assert len(paths) >= 4
    for path in paths:
        planned = protocols.classify(planned_runs(f"{folder}/{path.stem}"))
        assert set(planned["protocol"]) == {protocol}, path.name
        varied = planned["variation"] != ""
        if path.stem == "table1_noiseless":  # ITP-C's own λ is in table1_exact.yml
            varied = varied[~planned["solver_name"].str.startswith("ITP-C")]
        assert set(varied) == {folder == "paper/sensitivity"}, path.name
