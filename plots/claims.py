from benchmark_utils.reporting import claims
from benchmark_utils.reporting.dashboard import ExhibitPlot
from benchmark_utils.reporting.exhibits import Table
from benchmark_utils.reporting.results import Results


class Plot(ExhibitPlot):
    """The paper's claims, checked against these results."""

    name = "claims"
    type = "table"
    needs = "one of the experiments in configs/paper or configs/tuned"

    def views(self, results: Results) -> dict[str, Table]:
        return claims.views(results)
