"""The list of where lzc loses. An item is there only while the figures bear it out."""

from contextlib import suppress

import cases
from cases import BZIP3, DEFAULT, GZIP, LEVELS, ZSTD_LEVELS, level, reads_of, seekable
from figures import NotMeasured, known
from inputs import ENGLISH, FILES, GENOMES, JSON, NEW, SERIES, Input
from kinds import Codec, Part
from pages.cells import Cells
from pages.levels import PEAK
from pages.markdown import Table, code

MBGC_BYTES = 3_892_203
"""`genomes` by MBGC 2.1.5 with `-m3`. The driver does not run it, and no target uses it."""

Tables = dict[str, Table]


def plain_text(_: Cells, tables: Tables) -> str | None:
    def ratios(name: str) -> tuple[float, ...]:
        return tuple(known(tables["ratios"].number(code(case.name), name)) for case in (BZIP3, level(9)))

    lost = {file.name: pair for file in (ENGLISH, JSON) if (pair := ratios(file.name))[0] > pair[1]}
    figures = ", and ".join(f"{theirs:.2f} against {ours:.2f} on `{name}`" for name, (theirs, ours) in lost.items())
    return f"**Text without long repeats.** bzip3 has a higher ratio than `-9`: {figures}." if lost else None


def beaten_by_zstd(_: Cells, tables: Tables) -> str | None:
    def beats(theirs: Codec, ours: Codec, file: Input) -> bool:
        pairs = [
            [tables[name].number(code(it.name), file.name) for it in (theirs, ours)]
            for name in ("ratios", "compression")
        ]
        return all(their and our and their > our for their, our in pairs)

    lost = []
    for ours in LEVELS:
        if files := [code(file.name) for file in FILES if any(beats(peer, ours, file) for peer in ZSTD_LEVELS)]:
            lost.append(f"{code(ours.name)} on {', '.join(files)}")
    return f"**zstd.** One of its levels is both smaller and quicker than {'; '.join(lost)}." if lost else None


def genomes(cells: Cells, _: Tables) -> str | None:
    ours = cells.figures.compressed(level(9), GENOMES)
    if ours <= cells.figures.of_whole_input(MBGC_BYTES):
        return None
    return (
        f"**Genomes.** In a separate run, MBGC 2.1.5 with `-m3` put `genomes` into {MBGC_BYTES:,} bytes, though without"
        f" the layout of its lines. `-9` takes {ours:,}."
    )


def time_to_patch(cells: Cells, _: Tables) -> str | None:
    ours, theirs, seconds = cases.DEFAULT_PATCH, cases.zstd_patch(3), cells.seconds(NEW)
    if cells.figures.seconds(ours, NEW) <= cells.figures.seconds(theirs, NEW):
        return None
    return (
        f"**Time to patch a program.** From `old` to `new`, `zstd -3` takes {seconds(theirs)} s"
        f" and the default level {seconds(ours)}."
    )


def time_to_read(cells: Cells, _: Tables) -> str | None:
    ours, theirs = (reads_of(maker)[Part.RANGE_4_KB] for maker in (seekable(6), cases.BGZIP))
    if cells.figures.seconds(ours, SERIES) <= cells.figures.seconds(theirs, SERIES):
        return None
    time = cells.milliseconds(SERIES)
    return (
        f"**Time to read a part.** 4 KB of `series` take bgzip {time(theirs)} ms, and a seekable archive {time(ours)}."
    )


def memory(_: Cells, tables: Tables) -> str | None:
    there, back = (
        [known(tables[name].rows[code(case.name)].get(PEAK)) for case in (DEFAULT, GZIP)]
        for name in ("compression", "decompression")
    )
    return (
        f"**Memory.** To compress `builds`, the default level takes {there[0]} MiB and gzip {there[1]}."
        f" To decompress it, they take {back[0]} and {back[1]}."
    )


def listed(cells: Cells, tables: Tables) -> str:
    items = []
    for loss in (plain_text, beaten_by_zstd, genomes, time_to_patch, time_to_read, memory):
        with suppress(NotMeasured):
            items.append(loss(cells, tables))
    return "\n".join(f"- {item}" for item in items if item)
