"""Markdown tables whose rows may carry a target."""

from dataclasses import dataclass, field
from typing import Callable, Generic, TypeVar

Column = TypeVar("Column")
ABSENT = "–"


class NotMeasured(Exception):
    """A cell needs a run that has no result."""


@dataclass
class Score:
    """The targets of all tables."""

    met: int = 0
    unmeasured: int = 0
    misses: list[list[str]] = field(default_factory=list)


class Table(Generic[Column]):
    def __init__(self, score: Score, title: str, columns: dict[str, Column]) -> None:
        self.score, self.title, self.columns = score, title, columns
        self.rows: list[list[str]] = []

    def figure(self, label: str, value: Callable[[Column], float], style: str = "{:.2f}") -> None:
        """A row with no target."""
        cells = (attempt(value, column) for column in self.columns.values())
        self.rows.append([label, "", *(ABSENT if cell is None else style.format(cell) for cell in cells)])

    def target(
        self, label: str, value: Callable[[Column], float], most: float, style: str = "{:.2f}", strict: bool = False
    ) -> None:
        """A row whose values should be at most `most`, or if `strict` below it. Rounding never hides a miss."""
        target, cells, misses = f"{'<' if strict else '≤'} {most:g}", [], []
        for name, column in self.columns.items():
            cell = attempt(value, column)
            if cell is None:
                self.score.unmeasured += 1
                cells.append(ABSENT)
            elif cell < most or cell == most and not strict:
                self.score.met += 1
                cells.append(style.format(cell))
            else:
                misses.append(f"{name} {style.format(cell)}")
                cells.append(f"**{style.format(cell)} miss**")
        self.rows.append([label, target, *cells])
        if misses:
            self.score.misses.append([f"{self.title}: {label}", target, *misses])

    def __str__(self) -> str:
        rows = [[self.title, "target", *self.columns], *self.rows]
        if not any(row[1] for row in self.rows):
            rows = [[row[0], *row[2:]] for row in rows]
        return markdown(rows, "--:")


def attempt(value: Callable[[Column], float], column: Column) -> float | None:
    try:
        return value(column)
    except NotMeasured:
        return None


def markdown(rows: list[list[str]], alignment: str = "---") -> str:
    rule = ["---", *[alignment] * (len(rows[0]) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])
