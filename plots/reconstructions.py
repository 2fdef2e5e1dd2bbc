from benchmark_utils.reporting import pictures
from benchmark_utils.reporting.dashboard import ExhibitPlot
from benchmark_utils.reporting.exhibits import Gallery
from benchmark_utils.reporting.results import Results


class Plot(ExhibitPlot):
    """Each solver's image beside the original."""

    name = "reconstructions"
    type = "image"
    needs = "an image dataset"

    def views(self, results: Results) -> dict[str, Gallery]:
        return pictures.galleries(results)
