from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report import ablation
from l12bench.report.exhibits import Figure
from l12bench.report.results import Results


class Plot(ExhibitPlot):
    """F_k at each iteration, with its rises marked."""

    name = "ablation"
    type = "scatter"
    needs = "record=all and max_iter at most 100"

    def views(self, results: Results) -> dict[str, Figure]:
        return ablation.views(results)
