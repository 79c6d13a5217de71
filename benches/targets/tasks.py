"""The targets of long inputs, parts, stores, strands, gzip streams and patches."""

import cases
import inputs
from cases import APPEND, DEFAULT, GZIP, INFLATE, level, piped, reads_of, released, released_test, seekable
from figures import known
from gzip_writers import GNU_GZIP, LIBDEFLATE
from inputs import FILES, GENOMES, GZIPPED, NEW, SAMPLE, SERIES, SOME_ZEROS, UNPACKED, ZIPS, Input
from kinds import Part
from targets.judge import DEFAULT_BUDGET_MIB, Judge


def memory(judge: Judge) -> None:
    figures = judge.figures
    judge.board.heading("Memory with no option")
    for number, mib in ((1, 256), (6, 512)):
        judge.capped(mib, level(number), [SERIES])
        judge.versus(level(number), released(number), [SERIES], size=1.005, time=1)
        judge.same_archive(level(number), piped(level(number)), [SERIES])
        judge.capped(DEFAULT_BUDGET_MIB, piped(level(number)), [SERIES])
    judge.capped(256, cases.restored(DEFAULT), [SERIES])
    judge.versus(cases.restored(DEFAULT), cases.restored(released(6)), [SERIES], time=1.3)
    judge.smaller(DEFAULT, level(1), [SERIES])
    judge.board.judge(
        "GiB of window on series >= 1.3",
        [level(1), DEFAULT],
        lambda case: figures.of_whole_input(known(figures.result(case, SERIES).window) / (1 << 30)),
        lambda gib: gib >= 1.3,
    )

    judge.board.heading("2 GiB of zeros")
    *ours, peer = cases.ZERO_PIPES
    for codec in ours:
        judge.versus(codec, peer, [SOME_ZEROS], time=1, decoding=1)
        judge.versus(cases.own_test(codec), cases.own_test(peer), [SOME_ZEROS], time=1)
        judge.capped(96, codec, [SOME_ZEROS], decoding=True)
        for case in (codec, cases.own_test(codec)):
            judge.capped(96, case, [SOME_ZEROS])
            judge.no_spool(case, [SOME_ZEROS])


def parts(judge: Judge) -> None:
    board, figures = judge.board, judge.figures
    board.heading("Reading a part")
    for part, share, mib in ((Part.RANGE_4_KB, 0.1, 64), (Part.RANGE_1_MB, 0.3, 128)):
        read = reads_of(released(6))[part]
        judge.versus(read, released_test(released(6)), [SERIES], time=share)
        judge.capped(mib, read, [SERIES])
    judge.versus(cases.LAST_RELEASE, cases.CAPPED_TEST, [SERIES], time=1)
    judge.capped(256, cases.LAST_RELEASE, [SERIES])
    judge.no_spool(cases.LAST_RELEASE, [SERIES])

    board.heading("Seekable archives")
    for number in (3, 6):
        judge.versus(seekable(number), level(number), FILES, size=1.15)
        judge.versus(seekable(number), level(number), [SERIES], size=1.2)
    whole = released_test(seekable(6))
    for read in (reads_of(seekable(6))[part] for part in (Part.RANGE_4_KB, Part.SMALL_FILE)):
        judge.versus(read, whole, [NEW], time=0.02)
        board.at_most(
            0.1,
            f"the same for the slowest of {read.times}",
            [NEW],
            lambda it: known(figures.result(read, it).slowest_seconds) / figures.seconds(whole, it),
        )
    judge.versus(cases.LIST_ENTRIES, cases.LIST_BY_TAR, [SERIES], time=0.1)


def appending(judge: Judge) -> None:
    judge.board.heading("Appending (the time and the peak are those of the 40th append)")
    judge.megabytes(9.9, APPEND, SERIES)
    judge.versus(APPEND, DEFAULT, [SERIES], time=0.2)
    judge.capped(512, APPEND, [SERIES])


def strands(judge: Judge) -> None:
    judge.board.heading("Strands")
    for number, megabytes in ((1, 4.52), (6, 4.22), (9, 4.05)):
        judge.megabytes(megabytes, level(number), GENOMES)
    judge.versus(DEFAULT, released(6), [GENOMES], time=1, decoding=1)
    judge.versus(level(1), released(1), [GENOMES], time=1.5)
    judge.board.at_most(
        3000,
        "bytes of the patch from mg1655",
        [inputs.DH1],
        lambda it: judge.figures.of_whole_input(judge.figures.compressed(cases.DEFAULT_PATCH, it)),
    )
    judge.versus(level(1), cases.NO_ORIENT, [file for file in FILES[:4] if file != GENOMES], size=1, time=1.02)


def inflate(judge: Judge) -> None:
    board, figures = judge.board, judge.figures

    def over_contents(writer: str) -> float:
        return figures.compressed(INFLATE, GZIPPED[writer]) / figures.compressed(DEFAULT, SAMPLE)

    def patch_excess(given: Input) -> float:
        excess = figures.compressed(cases.INFLATE_PATCH, given) - figures.compressed(
            cases.DEFAULT_PATCH, UNPACKED[given]
        )
        return 100 * excess / figures.size(cases.INFLATE_PATCH, given)

    def restoring(given: Input) -> float:
        return figures.seconds(INFLATE, given, decoding=True) / figures.seconds(GZIP, UNPACKED.get(given, SAMPLE))

    def extra_time(given: Input) -> float:
        return (figures.seconds(INFLATE, given) - figures.seconds(DEFAULT, SAMPLE)) / figures.seconds(GZIP, SAMPLE)

    board.heading("Inflate")
    judge.megabytes(3.1, INFLATE, inputs.TARBALLS)
    judge.megabytes(3.55, INFLATE, ZIPS)
    for most, writers in ((1.03, [writer for writer in GZIPPED if writer != LIBDEFLATE]), (1.3, [LIBDEFLATE])):
        board.at_most(most, "size / the archive of the contents", writers, over_contents)
    board.at_most(0.5, "patch less the contents' patch, in % of the new file", [inputs.NEW_TARBALL], patch_excess)
    for most, given in ((0.7, GZIPPED[GNU_GZIP]), (0.3, ZIPS)):
        board.at_most(most, "time to restore / gzip -6 on the contents", [given], restoring)
    board.at_most(1.5, "time to compress less that for the contents / gzip -6", [GZIPPED[GNU_GZIP]], extra_time)
    judge.same_archive(level(1, "--inflate"), level(1), inputs.WITHOUT_STREAMS)
    judge.versus(level(1, "--inflate"), level(1), inputs.WITHOUT_STREAMS, time=1.03)


def patches(judge: Judge) -> None:
    default, best = cases.DEFAULT_PATCH, cases.BEST_PATCH
    judge.board.heading("Patches")
    judge.versus(default, cases.zstd_patch(3), [NEW], size=0.6)
    judge.megabytes(41, best, NEW)
    judge.smaller(best, cases.SLOW_PATCH, inputs.UPDATES)
    judge.versus(default, cases.zstd_patch(3), inputs.UPDATES, time=1.5)
    made = [NEW, *inputs.UPDATES]
    for case, mib in ((default, DEFAULT_BUDGET_MIB), (best, 4096)):
        judge.capped(mib, case, made)
        judge.capped(64, case, made, decoding=True)
        judge.no_spool(case, made)


GROUPS = (memory, parts, appending, strands, inflate, patches)
