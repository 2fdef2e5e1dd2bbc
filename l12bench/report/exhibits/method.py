"""How the results were obtained: settings, hardware and versions."""

import pandas as pd

from l12bench.report.exhibits.base import Table

_MACHINE = {
    "system-processor": "Processor",
    "system-cpus": "Cores",
    "system-ram (GB)": "Memory (GB)",
    "platform": "System",
    "env-OMP_NUM_THREADS": "OMP_NUM_THREADS",
}


def _parameters(rows: pd.DataFrame, prefix: str) -> str:
    values = rows.filter(regex=f"^{prefix}").iloc[0].dropna()
    return ", ".join(
        f"{key.removeprefix(prefix)}={f'{value:g}' if isinstance(value, float) else value}"
        for key, value in values.items()
    )


def settings(rows: pd.DataFrame) -> Table:
    lines = []
    for name, group in rows.groupby("objective_name", sort=False):
        draws = group.groupby("dataset_name")["idx_rep"].nunique()
        run = f"seed {', '.join(group['base_seed'].unique())}; problems {len(draws)}"
        lines.append((name, f"{_parameters(group, 'p_obj_')}; {run}; draws {draws.max()}"))
    for name, group in rows.drop_duplicates("solver_name").groupby("solver_name"):
        lines.append((name, _parameters(group, "p_solver_")))
    table = pd.DataFrame(lines, columns=["Name", "Settings"])
    return Table("Settings", table, table)


def machines(rows: pd.DataFrame) -> Table:
    runs = rows.drop_duplicates("run_date").sort_values("run_date")
    table = runs.reindex(columns=list(_MACHINE)).dropna(axis=1, how="all").rename(columns=_MACHINE)
    descriptions = runs.get("obj_description", pd.Series("", runs.index))
    table["Versions"] = descriptions.astype("string").str.extract(r"Versions: (.*)", expand=False)
    table.insert(0, "Date", runs["run_date"].str[:10])
    table = table.astype("string").fillna("").astype(str).drop_duplicates()
    return Table("Hardware and versions", table, table)
