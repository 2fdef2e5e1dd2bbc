from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits import phase
from l12bench.report.exhibits.base import Figure
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """Success rate against m/n or s/n, with Wilson intervals and the ℓ1 threshold."""

    name = "phase_transition"
    type = "scatter"
    needs = "three or more values of m, or of s"

    def views(self, results: Results) -> dict[str, Figure]:
        return phase.views(results)
