"""Prints each target with its verdict, and counts the verdicts."""

from collections import Counter
from typing import Callable, Iterable, TypeVar

from figures import attempt

Column = TypeVar("Column")
MET, MISSED, UNKNOWN = "met", "MISSED", "not measured"


class Scoreboard:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.counts: Counter[str] = Counter()

    def heading(self, title: str) -> None:
        self.lines += ["", title]

    def at_most(self, most: float, label: str, columns: Iterable[Column], figure: Callable[[Column], float]) -> None:
        self.judge(f"{label} <= {most:g}", columns, figure, lambda value: value <= most)

    def below(self, bound: float, label: str, columns: Iterable[Column], figure: Callable[[Column], float]) -> None:
        self.judge(f"{label} < {bound:g}", columns, figure, lambda value: value < bound)

    def judge(
        self, target: str, columns: Iterable[Column], figure: Callable[[Column], float], meets: Callable[[float], bool]
    ) -> None:
        """A target is met only if it is measured and met in every column."""
        values = {name_of(column): attempt(figure, column) for column in columns}
        missed = [name for name, value in values.items() if value is not None and not meets(value)]
        verdict = MISSED if missed else UNKNOWN if None in values.values() else MET
        self.counts[verdict] += 1
        cells = (f"{name} {shown(value)}{' (missed)' * (name in missed)}" for name, value in values.items())
        self.lines.append(f"  {verdict:<12}  {target}: {', '.join(cells)}")

    def note(self, label: str, columns: Iterable[Column], figure: Callable[[Column], float]) -> None:
        """A figure that has no target."""
        cells = (f"{name_of(column)} {shown(attempt(figure, column))}" for column in columns)
        self.lines.append(f"  {'':<12}  {label}: {', '.join(cells)}")

    def __str__(self) -> str:
        total = ", ".join(f"{self.counts[verdict]} {verdict.lower()}" for verdict in (MET, MISSED, UNKNOWN))
        return "\n".join([*self.lines, "", f"Targets: {total}."])


def name_of(column: object) -> str:
    return str(getattr(column, "name", column))


def shown(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}" if abs(value) < 100 else f"{value:.0f}"
