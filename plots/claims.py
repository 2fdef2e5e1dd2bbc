from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report import claims
from l12bench.report.exhibits import Table
from l12bench.report.results import Results


class Plot(ExhibitPlot):
    """The paper's claims, checked against these results."""

    name = "claims"
    type = "table"
    needs = "one of the experiments in configs/paper or configs/tuned"

    def views(self, results: Results) -> dict[str, Table]:
        return claims.views(results)
