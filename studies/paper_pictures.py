"""Draw the pictures of docs/paper.md, after `make paper`: python -m studies.paper_pictures."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from l12bench.report.exhibits import convergence, phase, pictures
from l12bench.report.paper import ablation
from l12bench.report.site.figures import save_figure
from l12bench.scoring.files import read_result_files
from l12bench.scoring.results import Results
from l12bench.scoring.titles import title

ROOT = Path(__file__).resolve().parents[1]
NOISY = "Gaussian, σ = 0.001"


def _errors(results: Results) -> dict[str, Any]:
    return {
        title(problem): convergence.figure(results, problem, "error", "iteration")
        for problem in convergence.problems(results)
    }


# Each picture's result file, the exhibits of that file, and the words in the title of the one.
PICTURES: dict[str, tuple[str, Callable[[Results], Mapping[str, Any]], tuple[str, ...]]] = {
    "error-paper-protocol": ("table1", _errors, (f"{NOISY},",)),
    "ablation": ("ablation", ablation.views, (NOISY, "steps")),
    "phase-paper-m": ("phase_100", phase.views, (NOISY, "against m")),
    "phase-paper-s": ("phase_100", phase.views, (NOISY, "against s")),
    "reconstructions": ("images", pictures.galleries, ("camera", "δ = 0.5,")),
}


def draw(outputs: Path, folder: Path) -> None:
    for name, (run, exhibits, words) in PICTURES.items():
        found = exhibits(Results(read_result_files([outputs / f"paper_{run}.parquet"])))
        [exhibit] = (found[key] for key in found if all(word in key for word in words))
        save_figure(exhibit, [folder / f"{name}.png"])


if __name__ == "__main__":
    draw(ROOT / "outputs", ROOT / "docs" / "figures")
