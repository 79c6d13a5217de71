"""The targets of the levels on the six files."""

from itertools import pairwise

import cases
from cases import DEFAULT, GZIP, LEVELS, ZSTD_LEVELS, level, released, zstd
from figures import MIB, known
from inputs import FILES, Input
from kinds import Codec
from targets.judge import ALL_FILES, DEFAULT_BUDGET_MIB, Judge, mean


def equal_threads(judge: Judge) -> None:
    board = judge.board

    def against_smaller(ours: Codec, peers: list[Codec], given: Input) -> float:
        """Above 1 if one of the peers is both smaller and quicker."""
        smaller = [peer for peer in peers if judge.size(ours, peer)(given) > 1]
        return max((judge.time(ours, peer)(given) for peer in smaller), default=0)

    board.heading("Beside zstd, at equal threads")
    judge.versus(level(1), zstd(3), FILES, size=1, time=1.25, decoding=1.5)
    board.at_most(1, "time, lzc -1 / zstd -3, mean", ALL_FILES, mean(judge.time(level(1), zstd(3))))
    judge.versus(DEFAULT, zstd(3), FILES, decoding=1.25)
    for title, peers in (("-1 to -12", ZSTD_LEVELS[:-1]), ("-15", ZSTD_LEVELS[-1:])):
        for ours in LEVELS:
            label = f"time, {ours.name} / the quickest of zstd {title} that is smaller"
            board.at_most(1, label, FILES, lambda given: against_smaller(ours, peers, given))


def beside_released(judge: Judge) -> None:
    judge.board.heading("Beside the released lzc")
    judge.versus(DEFAULT, released(6), FILES, size=1.005, time=0.75, decoding=1)
    judge.versus(level(1), released(1), FILES, decoding=1)


def ladder(judge: Judge) -> None:
    board, figures = judge.board, judge.figures

    def beyond_window(given: Input) -> float:
        return figures.peak_mib(DEFAULT, given, decoding=True) - known(figures.result(DEFAULT, given).window) / MIB

    board.heading("The ladder")
    below = {upper: lower for lower, upper in pairwise(LEVELS)}
    for upper, lower in below.items():
        judge.versus(upper, lower, FILES, size=1)
    board.below(1, "time of the level below / own, mean", below, lambda it: mean(judge.time(below[it], it))(it))
    judge.versus(DEFAULT, level(8), FILES, time=0.7)
    board.at_most(
        DEFAULT_BUDGET_MIB, "highest peak MiB", LEVELS, lambda it: max(figures.peak_mib(it, file) for file in FILES)
    )
    board.at_most(32, "peak MiB to decode less the window, lzc -6", FILES, beyond_window)


def slow_peers(judge: Judge) -> None:
    board = judge.board
    board.heading("Beside the slow peers")
    judge.smaller(DEFAULT, GZIP, FILES)
    judge.versus(DEFAULT, GZIP, FILES, time=2)
    board.at_most(1, "time, lzc -6 / gzip -6, mean", ALL_FILES, mean(judge.time(DEFAULT, GZIP)))
    judge.versus(level(8), cases.ZSTD_BEST, FILES, size=1.02, time=0.5, decoding=1.5)
    judge.versus(level(9), cases.XZ_BEST, FILES, size=1, time=0.5, decoding=1.5)
    board.at_most(0.98, "size, lzc -9 / xz -9e, mean", ALL_FILES, mean(judge.size(level(9), cases.XZ_BEST)))


GROUPS = (equal_threads, beside_released, ladder, slow_peers)
