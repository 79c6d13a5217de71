"""The table of the README."""

from typing import Callable

from cases import DEFAULT, INFLATE, level, patch, zstd, zstd_patch
from inputs import GENOMES, NEW, SERIES, TARBALLS, Input
from kinds import Codec
from pages.cells import Cells, rounded, table

# An input, and what stands for `lzc -1`, `lzc`, `zstd -3` and `zstd -12` on it.
Row = tuple[Input, list[Codec]]
PLAIN = [level(1), DEFAULT, zstd(3), zstd(12)]
ROWS: dict[str, Row] = {
    "40 releases of a package, unpacked: 2,977 MB": (SERIES, PLAIN),
    "bacterial genomes, unzipped: 49 MB": (GENOMES, PLAIN),
    "8 npm tarballs as published, lzc with `--inflate`: 53 MB": (
        TARBALLS,
        [level(1, "--inflate"), INFLATE, *PLAIN[2:]],
    ),
    "a build, unpacked, with `--patch-from` the last: 823 MB": (
        NEW,
        [patch(1), patch(6), zstd_patch(3), zstd_patch(12)],
    ),
}
NOTE = "Both programs use every core: zstd has `-T0 --long=31`."


def headline(cells: Cells) -> str:
    def outcome(place: int) -> Callable[[Row], str]:
        return lambda row: f"{cells.megabytes(row[0])(row[1][place])} MB in {cells.seconds(row[0])(row[1][place])} s"

    def processor_time(row: Row) -> str:
        given, (_, default, *_) = row
        return f"{rounded(cells.figures.cost(default, given).processor_seconds)} s"

    columns = {
        "`lzc -1`": outcome(0),
        "`lzc`": outcome(1),
        "its processor time": processor_time,
        "`zstd -3`": outcome(2),
        "`zstd -12`": outcome(3),
    }
    return f"{table('', ROWS, columns)}\n\n{NOTE}"
