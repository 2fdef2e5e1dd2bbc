from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits import pictures
from l12bench.report.exhibits.base import Table
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """The final PSNR of each solver on each image."""

    name = "psnr"
    type = "table"
    needs = "an image dataset"

    def views(self, results: Results) -> dict[str, Table]:
        return pictures.psnr_tables(results)
