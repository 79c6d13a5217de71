"""How a figure is written in a table."""

from contextlib import suppress
from typing import Callable, Iterable, Mapping, TypeVar

from figures import Figures, NotMeasured
from inputs import MB, Input
from kinds import Case
from pages.markdown import PROCESSOR_TIME, Table, code

Row = TypeVar("Row")
Cell = Callable[[Case], str]


class Cells:
    """Each method gives a column: what to write for any case on that input."""

    def __init__(self, figures: Figures) -> None:
        self.figures = figures

    def ratio(self, given: Input) -> Cell:
        return lambda case: f"{self.figures.ratio(case, given):.2f}"

    def megabytes(self, given: Input) -> Cell:
        return lambda case: rounded(self.figures.compressed(case, given) / MB)

    def exact_bytes(self, given: Input) -> Cell:
        return lambda case: f"{self.figures.compressed(case, given):,}"

    def timed(self, given: Input, decoding: bool, figure: Callable[[float, int], float]) -> Cell:
        def cell(case: Case) -> str:
            cost, size = self.figures.cost(case, given, decoding), self.figures.size(case, given)
            if cost.wall_seconds is None:
                return rounded(figure(cost.processor_seconds, size)) + PROCESSOR_TIME
            return rounded(figure(cost.wall_seconds, size))

        return cell

    def seconds(self, given: Input, decoding: bool = False) -> Cell:
        return self.timed(given, decoding, lambda seconds, _: seconds)

    def milliseconds(self, given: Input) -> Cell:
        return self.timed(given, False, lambda seconds, _: 1000 * seconds)

    def speed(self, given: Input, decoding: bool) -> Cell:
        return self.timed(given, decoding, lambda seconds, size: size / MB / seconds)

    def peak(self, given: Input, decoding: bool = False) -> Cell:
        return lambda case: f"{self.figures.peak_mib(case, given, decoding):,.0f}"

    def both_ways(self, given: Input, there: str = "compress", back: str = "decompress") -> dict[str, Cell]:
        return {
            "MB": self.megabytes(given),
            f"seconds to {there}": self.seconds(given),
            f"MiB to {there}": self.peak(given),
            f"seconds to {back}": self.seconds(given, decoding=True),
            f"MiB to {back}": self.peak(given, decoding=True),
        }


def rounded(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.{0 if value >= 99.95 else 1 if value >= 9.995 else 2}f}"


def by_name(chosen: Iterable[Case]) -> dict[str, Case]:
    return {code(case.name): case for case in chosen}


def table(title: str, rows: Mapping[str, Row], columns: Mapping[str, Callable[[Row], str]]) -> Table:
    cells: dict[str, dict[str, str]] = {label: {} for label in rows}
    for label, row in rows.items():
        for name, cell in columns.items():
            with suppress(NotMeasured):
                cells[label][name] = cell(row)
    return Table(title, list(columns), cells)
