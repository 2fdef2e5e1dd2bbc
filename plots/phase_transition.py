from benchmark_utils.reporting import phase
from benchmark_utils.reporting.dashboard import ExhibitPlot
from benchmark_utils.reporting.exhibits import Figure
from benchmark_utils.reporting.results import Results


class Plot(ExhibitPlot):
    """Success rate against m/n or s/n, with Wilson intervals and the ℓ1 threshold."""

    name = "phase_transition"
    type = "scatter"
    needs = "three or more values of m, or of s"

    def views(self, results: Results) -> dict[str, Figure]:
        return phase.views(results)
