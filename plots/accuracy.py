from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits import tables
from l12bench.report.exhibits.base import Table
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """The paper's Table 1: time and iterations to the target, best and final error."""

    name = "accuracy"
    type = "table"
    needs = "curves (record=log or all) on problems other than images"

    def views(self, results: Results) -> dict[str, Table]:
        return tables.accuracy_tables(results)
