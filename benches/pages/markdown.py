"""Tables in Markdown. Each part of a page lies between the markers `<!-- begin NAME -->` and `<!-- end NAME -->`."""

import re
from dataclasses import dataclass
from typing import Mapping

ABSENT, PROCESSOR_TIME, EARLIER = "–", "†", "‡"


@dataclass
class Table:
    title: str
    columns: list[str]
    # For each row's label, the cells that it has, by column.
    rows: dict[str, dict[str, str]]

    @staticmethod
    def parse(text: str) -> "Table":
        lines = [line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| ")]
        title, *columns = lines[0] if lines else [""]
        rows = {label: {it: cell for it, cell in zip(columns, cells) if cell != ABSENT} for label, *cells in lines[2:]}
        return Table(title, columns, rows)

    def number(self, label: str, column: str) -> float | None:
        cell = self.rows.get(label, {}).get(column)
        return float(cell.rstrip(PROCESSOR_TIME + EARLIER).replace(",", "")) if cell else None

    def __str__(self) -> str:
        """Without its empty rows and columns."""
        columns = [column for column in self.columns if any(column in cells for cells in self.rows.values())]
        body = [[label, *(cells.get(it, ABSENT) for it in columns)] for label, cells in self.rows.items() if cells]
        lines = [[self.title, *columns], ["---", *["--:"] * len(columns)], *body]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines) if body else ""


def code(text: str) -> str:
    return f"`{text}`"


def markers(name: str) -> tuple[str, str]:
    return f"<!-- begin {name} -->", f"<!-- end {name} -->"


def part_of(text: str, name: str) -> str:
    begin, end = markers(name)
    return text.partition(begin)[2].partition(end)[0]


def fill(text: str, parts: Mapping[str, object], required: bool = True) -> str:
    """The text with each part replaced, and its prose as it was."""
    for name, part in parts.items():
        begin, end = markers(name)
        filled = "\n".join(filter(None, [begin, str(part), end]))
        text, count = re.subn(f"{begin}.*?{end}", lambda _: filled, text, flags=re.DOTALL)
        if count == 0 and required:
            raise SystemExit(f"the page lacks the markers {begin} and {end}")
    return text
