from benchmark_utils.reporting import ablation
from benchmark_utils.reporting.dashboard import ExhibitPlot
from benchmark_utils.reporting.exhibits import Figure
from benchmark_utils.reporting.results import Results


class Plot(ExhibitPlot):
    """F_k at each iteration, with its rises marked."""

    name = "ablation"
    type = "scatter"
    needs = "record=all and max_iter at most 100"

    def views(self, results: Results) -> dict[str, Figure]:
        return ablation.views(results)
