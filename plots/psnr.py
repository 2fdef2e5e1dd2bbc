from benchmark_utils.reporting import pictures
from benchmark_utils.reporting.dashboard import ExhibitPlot
from benchmark_utils.reporting.exhibits import Table
from benchmark_utils.reporting.results import Results


class Plot(ExhibitPlot):
    """The final PSNR of each solver on each image."""

    name = "psnr"
    type = "table"
    needs = "an image dataset"

    def views(self, results: Results) -> dict[str, Table]:
        return pictures.psnr_tables(results)
