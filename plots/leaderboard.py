from benchmark_utils.reporting import tables
from benchmark_utils.reporting.dashboard import ExhibitPlot
from benchmark_utils.reporting.exhibits import Table
from benchmark_utils.reporting.results import Results


class Plot(ExhibitPlot):
    """Solvers ranked by the share of draws solved, then by time to the target."""

    name = "leaderboard"
    type = "table"
    needs = "at least one run"

    def views(self, results: Results) -> dict[str, Table]:
        return tables.leaderboards(results)
