from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits import convergence
from l12bench.report.exhibits.base import Figure
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """The leaders' error against time and iteration. `objective_curve` has every metric."""

    name = "convergence"
    type = "scatter"
    needs = "curves (record=log or all)"

    def views(self, results: Results) -> dict[str, Figure]:
        return convergence.views(results)
