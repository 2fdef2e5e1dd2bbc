from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits.base import Figure
from l12bench.report.paper import ablation
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """F_k at each iteration, with its rises marked."""

    name = "ablation"
    type = "scatter"
    needs = "record=all and max_iter at most 100"

    def views(self, results: Results) -> dict[str, Figure]:
        return ablation.views(results)
