from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits import pictures
from l12bench.report.exhibits.base import Gallery
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """Each solver's image beside the original."""

    name = "reconstructions"
    type = "image"
    needs = "an image dataset"

    def views(self, results: Results) -> dict[str, Gallery]:
        return pictures.galleries(results)
