"""An SVG of compression ratio against speed, one panel for each direction. It is drawn from the page's tables."""

import math
from dataclasses import dataclass
from statistics import geometric_mean
from xml.sax.saxutils import escape

from inputs import FILES
from pages.markdown import EARLIER, PROCESSOR_TIME, Table

PANEL_WIDTH, PANEL_HEIGHT, LEFT, TOP, GAP = 400, 320, 55, 55, 60
OURS, THEIRS, GRID = "#c2410c", "#475569", "#e2e8f0"
LETTER_WIDTH, LINE_HEIGHT = 6.4, 13
MARKS = {PROCESSOR_TIME: "By processor time.", EARLIER: "From an earlier run: see Method."}

Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Point:
    names: tuple[str, str]
    ours: bool
    ratio: float
    speeds: tuple[float, float]


def points(tables: dict[str, Table]) -> list[Point]:
    """Geometric means, for each row that is whole in all three tables."""
    ratios, *speeds = (tables[name] for name in ("ratios", "compression", "decompression"))
    found = []
    for label in ratios.rows:
        ratio, there, back = (mean(table, label) for table in (ratios, *speeds))
        if ratio and there and back:
            name = label.strip("`").removeprefix("lzc ").removesuffix(" -T0 --long=31")
            marks = ["".join(mark for mark in MARKS if mark in "".join(it.rows[label].values())) for it in speeds]
            found.append(Point((name + marks[0], name + marks[1]), label.startswith("`lzc "), ratio, (there, back)))
    return found


def mean(table: Table, label: str) -> float | None:
    numbers = [number for file in FILES if (number := table.number(label, file.name))]
    return geometric_mean(numbers) if len(numbers) == len(FILES) else None


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#0f172a") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'


def grid_line(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{GRID}"/>'


def place_label(x: float, y: float, name: str, taken: list[Box]) -> Box:
    """The spot around a point that overlaps least with what is drawn, and stays in the panel."""
    width = LETTER_WIDTH * len(name)
    corners = [(x + 7, y - 7), (x - 7 - width, y - 7), (x - width / 2, y - 20), (x - width / 2, y + 6)]
    corners += [(left, y + shift) for shift in (-18, 5) for left in (x + 4, x - 4 - width)]

    def overlap(box: Box) -> float:
        shared = ((min(box[2], it[2]) - max(box[0], it[0]), min(box[3], it[3]) - max(box[1], it[1])) for it in taken)
        outside = max(0, -box[0], box[2] - PANEL_WIDTH) * LINE_HEIGHT
        return outside + sum(max(0, across) * max(0, down) for across, down in shared)

    return min(((left, top, left + width, top + LINE_HEIGHT) for left, top in corners), key=overlap)


def panel(shown: list[Point], direction: int) -> list[str]:
    logs = [math.log10(point.speeds[direction]) for point in shown]
    slowest, fastest = min(logs) - 0.25, max(logs) + 0.25
    low, high = math.floor(min(it.ratio for it in shown) * 0.97), math.ceil(max(it.ratio for it in shown) * 1.03)

    def x_of(log_speed: float) -> float:
        return (log_speed - slowest) / (fastest - slowest) * PANEL_WIDTH

    def y_of(ratio: float) -> float:
        return (high - ratio) / (high - low) * PANEL_HEIGHT

    parts = [text(PANEL_WIDTH / 2, PANEL_HEIGHT + 36, f"{('compression', 'decompression')[direction]}, MB/s")]
    for tick in (factor * 10.0**power for power in range(-2, 6) for factor in (1, 3)):
        if 0 <= (x := x_of(math.log10(tick))) <= PANEL_WIDTH:
            parts += [grid_line(x, 0, x, PANEL_HEIGHT), text(x, PANEL_HEIGHT + 16, f"{tick:g}")]
    for ratio in range(low, high + 1, (high - low) // 12 + 1):
        parts += [grid_line(0, y_of(ratio), PANEL_WIDTH, y_of(ratio)), text(-6, y_of(ratio) + 4, str(ratio), "end")]

    spots = [(x_of(log), y_of(point.ratio), point) for log, point in zip(logs, shown)]
    taken: list[Box] = [(x - 5, y - 5, x + 5, y + 5) for x, y, _ in spots]
    for x, y, point in spots:
        colour = OURS if point.ours else THEIRS
        taken.append(label := place_label(x, y, point.names[direction], taken))
        parts.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" stroke="{colour}" fill="{colour if point.ours else "white"}"/>'
        )
        parts.append(text((label[0] + label[2]) / 2, label[3] - 2, point.names[direction], colour=colour))
    return parts


def draw(tables: dict[str, Table]) -> str:
    shown = points(tables)
    legend = "Filled: the levels of lzc. Higher is smaller; further right is faster."
    for mark, meaning in MARKS.items():
        if any(mark in point.names[0] for point in shown):
            legend += f" {mark} {meaning}"
    width, height = LEFT + 2 * PANEL_WIDTH + GAP + 20, TOP + PANEL_HEIGHT + 50
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"',
        ' font-family="sans-serif" font-size="12">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(width / 2, 20, f"Compression ratio against speed, as geometric means over {len(FILES)} files"),
        text(width / 2, 37, legend, colour=THEIRS),
        f'<g transform="translate(18 {TOP + PANEL_HEIGHT / 2}) rotate(-90)">',
        text(0, 0, "original size / compressed size") + "</g>",
    ]
    for direction in (0, 1) if shown else ():
        parts += [
            f'<g transform="translate({LEFT + direction * (PANEL_WIDTH + GAP)} {TOP})">',
            *panel(shown, direction),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"])
