from benchmark_utils.reporting import tables
from benchmark_utils.reporting.dashboard import ExhibitPlot
from benchmark_utils.reporting.exhibits import Table
from benchmark_utils.reporting.results import Results


class Plot(ExhibitPlot):
    """The paper's Table 1: time and iterations to the target, best and final error."""

    name = "accuracy"
    type = "table"
    needs = "curves (record=log or all) on problems other than images"

    def views(self, results: Results) -> dict[str, Table]:
        return tables.accuracy_tables(results)
