"""What goes into a report: the exhibits of the dashboard, and how they were obtained."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from l12bench.report import ablation, claims, convergence, paper, phase, pictures, tables
from l12bench.report.exhibits import Exhibit, Table
from l12bench.report.files import read_result_files
from l12bench.report.results import Results

__all__ = ["Section", "read_result_files", "sections"]

_TOPICS: dict[str, Callable[[Results], Mapping[str, Exhibit]]] = {
    "Ablation": ablation.views,
    "Phase transition": phase.views,
    "PSNR": pictures.psnr_tables,
    "Reconstructions": pictures.galleries,
    "Convergence": convergence.views,
    "Time to target": tables.accuracy_tables,
    "Leaderboard": tables.leaderboards,
}
_MACHINE = {
    "system-processor": "Processor",
    "system-cpus": "Cores",
    "system-ram (GB)": "Memory (GB)",
    "platform": "System",
    "env-OMP_NUM_THREADS": "OMP_NUM_THREADS",
}


class Section(NamedTuple):
    title: str
    topics: dict[str, Mapping[str, Exhibit]]  # each topic's views, by name


def sections(frame: pd.DataFrame) -> list[Section]:
    """The claims, a section for each setting of the objective, then settings and hardware."""
    everything = Results(frame)
    verdicts = claims.views(everything)
    found = [Section("The paper's claims", {"Claims": verdicts})] if verdicts else []
    for objective, part in frame.groupby("objective_name", sort=False):
        results = Results(part)
        topics = {topic: views(results) for topic, views in _TOPICS.items()}
        title = _title(objective, paper.classify(results.runs))
        found.append(Section(title, {topic: views for topic, views in topics.items() if views}))
    method = {"Settings": _settings(everything.rows), "Versions": _machines(everything.rows)}
    return [*found, Section("Method", {topic: {"all": table} for topic, table in method.items()})]


def _title(objective: str, runs: pd.DataFrame) -> str:
    (experiment, protocol), *others = set(zip(runs["experiment"], runs["protocol"], strict=True))
    return f"{experiment}, {protocol}" if experiment and protocol and not others else objective


def _parameters(rows: pd.DataFrame, prefix: str) -> str:
    values = rows.filter(regex=f"^{prefix}").iloc[0].dropna()
    return ", ".join(
        f"{key.removeprefix(prefix)}={f'{value:g}' if isinstance(value, float) else value}"
        for key, value in values.items()
    )


def _settings(rows: pd.DataFrame) -> Table:
    lines = []
    for name, group in rows.groupby("objective_name", sort=False):
        draws = group.groupby("dataset_name")["idx_rep"].nunique()
        run = f"seed {', '.join(group['base_seed'].unique())}; problems {len(draws)}"
        lines.append((name, f"{_parameters(group, 'p_obj_')}; {run}; draws {draws.max()}"))
    for name, group in rows.drop_duplicates("run").groupby("solver_name", sort=False):
        lines.append((name, _parameters(group, "p_solver_")))
    table = pd.DataFrame(lines, columns=["Name", "Settings"])
    return Table("Settings", table, table)


def _machines(rows: pd.DataFrame) -> Table:
    runs = rows.drop_duplicates("run_date")
    table = runs.reindex(columns=list(_MACHINE)).dropna(axis=1, how="all").rename(columns=_MACHINE)
    descriptions = runs.get("obj_description", pd.Series("", runs.index))
    table["Versions"] = descriptions.str.extract(r"Versions: (.*)", expand=False)
    table.insert(0, "Date", runs["run_date"].str[:10])
    table = table.astype("string").fillna("").astype(str).drop_duplicates()
    return Table("Hardware and versions", table, table)
