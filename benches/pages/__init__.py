"""Writes the tables and the plot of the docs. The prose around them stays as it is."""

from pathlib import Path

from figures import Figures
from pages import levels, losses, plot, tasks
from pages.cells import Cells
from pages.headline import headline
from pages.markdown import fill
from pages.published import Published

LEVELS_PAGE, TASKS_PAGE, README = Path("docs/benchmarks.md"), Path("docs/benchmarks-tasks.md"), Path("README.md")


def write(figures: Figures, source: Path, destination: Path) -> list[Path]:
    texts = {page: (source / page).read_text() for page in (LEVELS_PAGE, TASKS_PAGE, README)}
    cells, published = Cells(figures), Published(texts[LEVELS_PAGE] + texts[TASKS_PAGE], figures.results)
    of_levels, of_tasks = (published.complete(tables) for tables in (levels.tables(cells), tasks.tables(cells)))
    prose = {"losses": losses.listed(cells, of_levels), "machine": published.machine()}
    written = {
        LEVELS_PAGE: fill(texts[LEVELS_PAGE], {**of_levels, **prose}),
        TASKS_PAGE: fill(texts[TASKS_PAGE], of_tasks),
        README: fill(texts[README], {"headline": headline(cells)}, required=False),
        LEVELS_PAGE.with_suffix(".svg"): plot.draw(of_levels),
    }
    (destination / LEVELS_PAGE).parent.mkdir(exist_ok=True)
    for path, text in written.items():
        (destination / path).write_text(text)
    return [destination / path for path in written]
