"""Result frames whose summaries are known in advance."""

import numpy as np
import pandas as pd

DEFAULTS = {
    "objective_name": "L1-L2",
    "base_seed": 0,
    "run_date": "2026-01-01",
    "p_obj_reg": 1e-3,
    "p_obj_lmbd": None,
    "p_obj_max_iter": 800,
    "p_obj_tol": 1e-5,
    "p_obj_record": "all",
}


def curve(solver, errors, rep=0, m=512, n=1024, s=50, sigma=0.001, **columns):
    """One run, at a millisecond an iteration. F_k is the error unless `columns` says otherwise."""
    steps = range(len(errors))
    return pd.DataFrame(
        DEFAULTS
        | {
            "dataset_name": f"Gaussian[m={m},n={n},s={s},sigma={sigma}]",
            "solver_name": solver,
            "idx_rep": rep,
            "stop_val": steps,
            "time": [1e-3 * k for k in steps],
            **{f"objective_{name}": errors for name in ("rel_err", "value", "dynamic_objective")},
            **{f"p_dataset_{k}": v for k, v in {"m": m, "n": n, "s": s, "sigma": sigma}.items()},
        }
        | columns
    )


def frame(*curves):
    return pd.concat(curves, ignore_index=True)


def on_track(track, solver, dataset, rep=0, setting=None, **metrics):
    """One run of the suite's kind, which keeps only its last row."""
    name = f"L1-L2[setting={setting}]" if setting else "L1-L2"
    described = {"objective_name": name, "p_obj_setting": setting, "dataset_name": dataset}
    described |= {"p_obj_suite": 3, "p_obj_track": track, "p_obj_record": "final"}
    metrics = {"target": 2 * metrics.get("oracle_error", 0.01), **metrics}
    run = curve(solver, [1, metrics.pop("rel_err", 0.5)], rep).filter(regex="^(?!p_dataset)")[1:]
    return run.assign(**described, **{f"objective_{key}": value for key, value in metrics.items()})


def pictures(shape, noise):
    """The `final_results` of a run on an image."""
    original = np.indices(shape).sum(axis=0).astype(np.uint8) * 3
    return {"original": original, "reconstruction": original + np.uint8(noise)}
