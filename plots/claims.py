from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits.base import Table
from l12bench.report.paper import claims
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """The paper's claims, checked against these results."""

    name = "claims"
    type = "table"
    needs = "one of the experiments in configs/paper or configs/tuned"

    def views(self, results: Results) -> dict[str, Table]:
        return claims.views(results)
