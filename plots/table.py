from benchmark_utils.dashboard import ExhibitPlot
from l12bench.report.exhibits import tables
from l12bench.report.exhibits.base import Table
from l12bench.report.exhibits.phase import is_sweep
from l12bench.scoring.experiments import experiments
from l12bench.scoring.ranking import standings
from l12bench.scoring.results import Results


class Plot(ExhibitPlot):
    """The leaderboard, the best choice on each problem, the failures, and each problem's ranks."""

    name = "table"
    type = "table"
    needs = "at least one run"

    def views(self, results: Results) -> dict[str, Table]:
        if results.runs["track"].nunique() == 1:
            return self._views_on_one_scale(results)
        return {
            f"{name}: {view}": table
            for name, part in experiments(results.frame)
            for view, table in self._views_on_one_scale(part).items()
        }

    def _views_on_one_scale(self, results: Results) -> dict[str, Table]:
        first, *others = tables.leaderboards(results).items()
        choices = {
            f"the best choice on each problem ({name})": tables.choices(standing)
            for name, standing in standings(results).items()
            if not is_sweep(results)
        }
        return dict([first]) | choices | tables.failures(results) | dict(others)
