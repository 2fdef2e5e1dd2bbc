from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits import tables
from l12bench.report.exhibits.base import Table
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """The rankings alone, which `table` has too."""

    name = "leaderboard"
    type = "table"
    needs = "at least one run"

    def views(self, results: Results) -> dict[str, Table]:
        return tables.leaderboards(results)
