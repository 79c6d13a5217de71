"""The tables of the six files."""

from cases import LEVELS, SLOW_PEERS, ZSTD_LEVELS
from inputs import BUILDS, FILES
from pages.cells import Cells, by_name, table
from pages.markdown import Table

PEAK = f"peak MiB on {BUILDS.name}"


def tables(cells: Cells) -> dict[str, Table]:
    rows = by_name([*LEVELS, *ZSTD_LEVELS, *SLOW_PEERS])

    def speeds(title: str, decoding: bool) -> Table:
        columns = {file.name: cells.speed(file, decoding) for file in FILES}
        return table(title, rows, columns | {PEAK: cells.peak(BUILDS, decoding)})

    return {
        "ratios": table("ratio", rows, {file.name: cells.ratio(file) for file in FILES}),
        "compression": speeds("MB/s to compress", decoding=False),
        "decompression": speeds("MB/s to decompress", decoding=True),
    }
