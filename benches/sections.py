"""What is run on what, and in which order.

The most telling sections come first. A machine's speed drifts, so runs that a target compares follow one another.
A job that stands in several sections is run once.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Iterable

import cases
import inputs
from cases import DEFAULT, ENGINES, GZIP, INFLATE, KKP3, LEVELS, METHODS, RIGHTMOST
from cases import as_released, engine, level, patch, piped, released, rightmost, seekable, zstd, zstd_patch
from figures import ALLOWANCE
from gzip_writers import GNU_GZIP
from inputs import FILES, GENOMES, NEW, SERIES, UNPACKED, Input
from kinds import Case, Codec, Indexer, Parser


class Mode(Enum):
    TIMED = auto()
    # One run and its round trip; decoding is not timed.
    SIZE_ONLY = auto()
    # A slow peer, whose result is kept from one benchmark to the next.
    CACHED = auto()


@dataclass(frozen=True)
class Job:
    given: Input
    case: Case
    mode: Mode


def on(givens: Iterable[Input], chosen: Iterable[Case], mode: Mode = Mode.TIMED) -> list[Job]:
    listed = list(chosen)
    return [Job(given, case, mode) for given in givens for case in listed]


def made_and_read(given: Input, maker: Codec | Indexer) -> list[Job]:
    whole = [cases.released_test(maker)] if isinstance(maker, Codec) else []
    return on([given], [maker, *whole, *cases.reads_of(maker).values()])


def beside_released(*parsers: Parser) -> list[Case]:
    return [case for parser in parsers for case in (parser, as_released(parser))]


def compact_bound(given: Input, parser: Parser) -> float:
    """The compact engine's bytes for each letter of a text of few letters."""
    return (2.25 if given == inputs.SIXTEEN_LETTERS else 1.4) + (parser == cases.COMPACT_RIGHTMOST)


def under_its_bound(given: Input, parser: Parser) -> Parser:
    return cases.capped(parser, int(compact_bound(given, parser) * (given.limit or 0)) + ALLOWANCE)


PACKED = (cases.COMPACT, cases.COMPACT_RIGHTMOST)
PATCHERS = [patch(1), cases.DEFAULT_PATCH, zstd_patch(3), zstd_patch(12)]
BESIDE_ZSTD = [zstd(1), zstd(3), level(1), released(1), zstd(6), level(2), zstd(9), level(3), zstd(12)]
NO_STREAMS = [level(1, "--inflate"), cases.NO_ORIENT]

BENCHMARK: dict[str, list[Job]] = {
    # The machine's speed drifts, so cases whose times are close are run one after the other.
    "levels": [
        job
        for given in FILES
        for job in on([given], [*BESIDE_ZSTD[:3], *(NO_STREAMS if given in FILES[:4] else []), *BESIDE_ZSTD[3:]])
        + on([given], [level(4), level(5), DEFAULT, released(6)])
    ],
    "series": on([SERIES], [level(1), released(1), DEFAULT, released(6), zstd(3), zstd(12)])
    + on([SERIES], [piped(level(1)), piped(DEFAULT), cases.restored(DEFAULT), cases.restored(released(6))])
    + on([SERIES], [GZIP], Mode.CACHED),
    "zeros": on([inputs.SOME_ZEROS], [case for codec in cases.ZERO_PIPES for case in (codec, cases.own_test(codec))]),
    "strands": on([GENOMES], [level(1), released(1), DEFAULT, released(6), level(9), zstd(3), zstd(12)])
    + on([inputs.DH1], [patch(1), patch(6), patch(9), zstd_patch(12)]),
    "parts": made_and_read(SERIES, released(6))
    + on([SERIES], [cases.CAPPED_TEST, cases.LAST_RELEASE, DEFAULT])
    + made_and_read(SERIES, seekable(6))
    + on([SERIES], [cases.LIST_ENTRIES, cases.LIST_BY_TAR]),
    "appending": on([SERIES], [DEFAULT, cases.APPEND]),
    "inflate": on([inputs.TARBALLS, inputs.ZIPS], [level(1, "--inflate"), INFLATE, DEFAULT, zstd(3), zstd(12)])
    + on([UNPACKED[inputs.ZIPS]], [GZIP])
    + on([inputs.SAMPLE], [GZIP, DEFAULT])
    + on([inputs.GZIPPED[GNU_GZIP]], [INFLATE])
    + on([inputs.NEW_TARBALL], [cases.INFLATE_PATCH])
    + on([UNPACKED[inputs.NEW_TARBALL]], [cases.DEFAULT_PATCH]),
    "patches": on([NEW], PATCHERS)
    + on([inputs.ONE_MORE_RELEASE], [*PATCHERS, cases.BEST_PATCH])
    + on(inputs.UPDATES, [cases.SLOW_PATCH], Mode.CACHED),
    "ladder": on(FILES, LEVELS) + on(FILES, cases.SLOW_PEERS, Mode.CACHED),
    "rightmost": on([inputs.RELEASES], [KKP3, cases.PREFIX_FREE, RIGHTMOST])
    + on([SERIES], [cases.PREFIX_FREE, cases.RIGHTMOST_PIPED]),
    "packed": on([inputs.FOUR_AND_RARE], beside_released(*PACKED)),
    "engines": on(FILES[:2], [KKP3, *map(engine, ENGINES)]),
    "seekable": on(FILES, [level(3), DEFAULT])
    + on([SERIES], [DEFAULT, seekable(6)])
    + made_and_read(NEW, seekable(6))
    + on(FILES, [seekable(3), seekable(6)], Mode.SIZE_ONLY)
    + on([SERIES], [level(3), seekable(3)], Mode.SIZE_ONLY),
    "writers": on([inputs.SAMPLE], [DEFAULT])
    + on((given for writer, given in inputs.GZIPPED.items() if writer != GNU_GZIP), [INFLATE], Mode.SIZE_ONLY),
    "zstd-15": on(FILES, [zstd(15)]),
    "task-peers": made_and_read(SERIES, cases.SQUASHFS)
    + made_and_read(SERIES, cases.BGZIP)
    + on([SERIES], [cases.BORG]),
    "rightmost-auto": on((file for file in FILES if file != inputs.RELEASES), beside_released(RIGHTMOST)),
    "packed-16": on([inputs.SIXTEEN_LETTERS], beside_released(*PACKED)),
    # What follows takes long, and adds little to the pages.
    "parts-of-new": made_and_read(NEW, cases.SQUASHFS) + made_and_read(NEW, cases.BGZIP),
    "series-9": on([SERIES], [level(9)]),
    "alphabets": on(inputs.ALPHABETS, beside_released(*PACKED)),
    "more-engines": on(FILES, [KKP3, *map(engine, ENGINES)]) + on([inputs.BUILDS], [cases.PREFIX_FREE]),
    "long-patches": on([inputs.LONGER_SERIES], [*PATCHERS, cases.BEST_PATCH]) + on([NEW], [cases.BEST_PATCH]),
}

STUDIES: dict[str, list[Job]] = {
    "caps": [job for given in inputs.ALPHABETS for job in on([given], (under_its_bound(given, it) for it in PACKED))],
    "everyday": on([inputs.SMALL_FILES], [cases.GZIP_BATCH, cases.batch(6), cases.batch(9)])
    + on([*inputs.INCOMPRESSIBLE, inputs.ZEROS, inputs.HOLES], [GZIP, *LEVELS]),
    "sizes": on([*inputs.SMALL, *inputs.REGULAR], [GZIP, level(1), DEFAULT], Mode.SIZE_ONLY)
    + on([inputs.MAILBOX, inputs.SANDWICH, inputs.FILLING], LEVELS, Mode.SIZE_ONLY),
    "released": on(FILES, [case for number in (2, 3, 8, 9) for case in (level(number), released(number))]),
    "lines": on([GENOMES, inputs.STRIPPED], LEVELS) + on(FILES, [level(1), cases.NO_UNWRAP]),
    "budgets": on([SERIES], [case for number, small in cases.IN_400M.items() for case in (level(number), small)]),
    "scale": on(inputs.SCALE, [KKP3, *map(engine, ENGINES), level(1)])
    + on([SERIES], [cases.ONE_PIPED, cases.TEN_PIPED]),
    "window": on([inputs.JOINED], [cases.ALL_IN_MEMORY, cases.ALL_FROM_FILE, cases.ALL_FROM_PIPE]),
    "auto": on(inputs.DEGENERATE, beside_released(cases.AUTO)),
    "split": on(
        [*FILES, inputs.RANDOM],
        [case for name in ENGINES for case in (engine(name), *(rightmost(name, method) for method in METHODS))],
    ),
    "one-thread": on(FILES, [KKP3, *(engine(name, "-T1") for name in ENGINES)]),
    "hard": [job for pair in inputs.HARD.values() for case in cases.HARD_CASES for job in on(pair, [case])],
}
