"""The tables of long inputs, parts, stores, strands, gzip streams, patches and the exact parse."""

from functools import partial
from typing import Callable

import cases
import inputs
from cases import DEFAULT, GZIP, INFLATE, KKP3, as_released, engine, level, piped, released, seekable, zstd
from figures import known
from gzip_writers import GNU_GZIP
from inputs import FILES, GZIPPED, MB, NEW, SAMPLE, SERIES, SOME_ZEROS, Input
from kinds import Case, Codec, Indexer, Part
from pages.cells import Cell, Cells, by_name, rounded, table
from pages.markdown import Table, code
from sections import PACKED, PATCHERS

HDIFFPATCH, HDIFFPATCH_BYTES = "HDiffPatch 4.12", 36_023_210
"""The patch from `old` to `new` by `-m-6 -SD` with lzma2. The driver does not run it, and no target uses it."""
ALL_PATCHERS = [*PATCHERS[:2], cases.BEST_PATCH, *PATCHERS[2:]]


def series(cells: Cells) -> Table:
    shown = [level(1), DEFAULT, level(9), piped(level(1)), piped(DEFAULT), released(6), zstd(3), zstd(12), GZIP]
    return table("`series`", by_name(shown), cells.both_ways(SERIES))


def zeros(cells: Cells) -> Table:
    columns = cells.both_ways(SOME_ZEROS)
    del columns["MB"]
    rows = {code(codec.name.partition(",")[0]): codec for codec in cases.ZERO_PIPES}
    return table("2 GiB of zeros", rows, {"bytes": cells.exact_bytes(SOME_ZEROS), **columns})


def parts(cells: Cells, given: Input) -> Table:
    def time_for(part: Part, maker: Codec | Indexer) -> str:
        return cells.milliseconds(given)(known(cases.reads_of(maker).get(part)))

    def time_for_all(maker: Codec | Indexer) -> str:
        return cells.milliseconds(given)(cases.released_test(known(maker if isinstance(maker, Codec) else None)))

    rows: dict[str, Codec | Indexer] = {
        "lzc, no index": released(6),
        "`lzc --seekable`": seekable(6),
        "squashfs": cases.SQUASHFS,
        "bgzip": cases.BGZIP,
    }
    columns: dict[str, Callable[[Codec | Indexer], str]] = {
        "MB": cells.megabytes(given),
        "ms for 4 KB": partial(time_for, Part.RANGE_4_KB),
        "ms for 1 MB": partial(time_for, Part.RANGE_1_MB),
        "MiB for 1 MB": lambda maker: cells.peak(given)(known(cases.reads_of(maker).get(Part.RANGE_1_MB))),
        "ms for a small file": partial(time_for, Part.SMALL_FILE),
        "ms for `test`": time_for_all,
    }
    return table(code(given.name), rows, columns)


def long_reads(cells: Cells) -> Table:
    rows = {
        "all of it, to a file": cases.restored(DEFAULT),
        "the same by `released`": cases.restored(released(6)),
        "its last release by `--range`, under `--memory 256M`": cases.LAST_RELEASE,
        "`released test` under that cap": cases.CAPPED_TEST,
        "its names by `list --entries`, from a seekable archive": cases.LIST_ENTRIES,
        "its names by `tar -t` through lzc": cases.LIST_BY_TAR,
    }
    return table("`series`", rows, {"seconds": cells.seconds(SERIES), "MiB": cells.peak(SERIES)})


def index_costs(cells: Cells) -> Table:
    def growth(given: Input, number: int) -> str:
        size = cells.figures.compressed
        return f"{size(seekable(number), given) / size(level(number), given) - 1:.1%}"

    columns = {given.name: partial(growth, given) for given in (*FILES, SERIES)}
    return table("`--seekable` adds", {"`-3`": 3, "`-6`": 6}, columns)


def appending(cells: Cells) -> Table:
    columns = {
        "MB": cells.megabytes(SERIES),
        "seconds for all 40": lambda case: rounded(known(cells.figures.result(case, SERIES).total_seconds)),
        "seconds for the 40th": cells.seconds(SERIES),
        "MiB for the 40th": cells.peak(SERIES),
        "seconds to read it": cells.seconds(SERIES, decoding=True),
    }
    return table("`series`", by_name([cases.APPEND, cases.BORG]), columns)


def strands(cells: Cells) -> Table:
    rows = {
        "`lzc -1`": (level(1), cases.patch(1)),
        "`lzc -6`": (DEFAULT, cases.DEFAULT_PATCH),
        "`lzc -9`": (level(9), cases.patch(9)),
        code(zstd(12).name): (zstd(12), cases.zstd_patch(12)),
    }
    columns: dict[str, Callable[[tuple[Codec, Codec]], str]] = {
        "`genomes`": lambda pair: cells.exact_bytes(inputs.GENOMES)(pair[0]),
        "DH1 from MG1655": lambda pair: cells.exact_bytes(inputs.DH1)(pair[1]),
    }
    return table("bytes", rows, columns)


def inflate(cells: Cells) -> Table:
    columns: dict[str, Cell] = {}
    for given in (inputs.TARBALLS, inputs.ZIPS):
        columns[f"`{given.name}`, MB"] = cells.megabytes(given)
        columns[f"s to compress `{given.name}`"] = cells.seconds(given)
        columns[f"s to restore `{given.name}`"] = cells.seconds(given, decoding=True)
    return table("", by_name([level(1, "--inflate"), INFLATE, DEFAULT, zstd(12)]), columns)


def writers(cells: Cells) -> Table:
    def excess(writer: str, _: None) -> str:
        size = cells.figures.compressed
        return f"{size(INFLATE, GZIPPED[writer]) / size(DEFAULT, SAMPLE) - 1:.1%}"

    return table("written by", {"larger by": None}, {writer: partial(excess, writer) for writer in GZIPPED})


def inflate_costs(cells: Cells) -> Table:
    rows: dict[str, tuple[Case, Input]] = {
        "`gzip -6` on 30 MB of `binary`": (GZIP, SAMPLE),
        "`lzc --inflate` on what gzip wrote": (INFLATE, GZIPPED[GNU_GZIP]),
        "`lzc` on the 30 MB": (DEFAULT, SAMPLE),
        "a patch from TypeScript 5.0.4 to 5.1.3, with `--inflate`": (cases.INFLATE_PATCH, inputs.NEW_TARBALL),
        "a patch between their contents": (cases.DEFAULT_PATCH, inputs.UNPACKED[inputs.NEW_TARBALL]),
    }
    columns: dict[str, Callable[[tuple[Case, Input]], str]] = {
        "bytes": lambda row: cells.exact_bytes(row[1])(row[0]),
        "seconds to compress": lambda row: cells.seconds(row[1])(row[0]),
        "seconds to restore": lambda row: cells.seconds(row[1], decoding=True)(row[0]),
    }
    return table("", rows, columns)


def patch(cells: Cells) -> Table:
    made = table("`old` to `new`", by_name(ALL_PATCHERS), cells.both_ways(NEW, "make", "apply"))
    made.rows[HDIFFPATCH] = {"MB": rounded(HDIFFPATCH_BYTES / MB)}
    return made


def updates(cells: Cells) -> Table:
    columns: dict[str, Cell] = {}
    for title, given in zip(("release 20 to 21", "the first 20 to the first 21"), inputs.UPDATES):
        columns |= {f"{title}, bytes": cells.exact_bytes(given), f"{title}, seconds": cells.seconds(given)}
    return table("`series`", by_name([*ALL_PATCHERS, cases.SLOW_PATCH]), columns)


def time_and_peak(cells: Cells, given: Input, case: Case) -> str:
    return f"{cells.seconds(given)(case)} s, {cells.figures.memory(case, given, allowance=0):.1f}n"


def parse(cells: Cells) -> Table:
    rows = by_name(
        [KKP3, engine("suffix-array"), cases.COMPACT, cases.PREFIX_FREE, cases.RIGHTMOST, cases.RIGHTMOST_PIPED]
    )
    givens = [*FILES, SERIES]
    made = table("time, peak", rows, {given.name: partial(time_and_peak, cells, given) for given in givens})
    results = cells.figures.results
    made.rows["phrases, z"] = {
        given.name: f"{result.phrases:,}"
        for given in givens
        for case in rows.values()
        if (result := results.get(given, case))
    }
    return made


def alphabets(cells: Cells) -> Table:
    rows = by_name([*PACKED, *map(as_released, PACKED)])
    return table("time, peak", rows, {given.kind: partial(time_and_peak, cells, given) for given in inputs.ALPHABETS})


def tables(cells: Cells) -> dict[str, Table]:
    """By the names of their markers."""
    makers = (
        series,
        zeros,
        long_reads,
        index_costs,
        appending,
        strands,
        inflate,
        writers,
        inflate_costs,
        patch,
        updates,
        parse,
        alphabets,
    )
    made = {maker.__name__.replace("_", "-"): maker(cells) for maker in makers}
    return made | {f"parts-of-{given.name}": parts(cells, given) for given in (SERIES, NEW)}
