"""The forms that most targets take."""

from statistics import geometric_mean
from typing import Callable

from figures import ALLOWANCE, Figures, known
from inputs import FILES, MB, Input
from kinds import Case
from targets.scoreboard import Scoreboard

DEFAULT_BUDGET_MIB = 2048
ALL_FILES = ["all files"]

Figure = Callable[[Input], float]


class Judge:
    def __init__(self, figures: Figures) -> None:
        self.figures, self.board = figures, Scoreboard()

    def size(self, case: Case, peer: Case) -> Figure:
        return lambda given: self.figures.compressed(case, given) / self.figures.compressed(peer, given)

    def time(self, case: Case, peer: Case, decoding: bool = False) -> Figure:
        return lambda given: self.figures.seconds(case, given, decoding) / self.figures.seconds(peer, given, decoding)

    def versus(
        self,
        case: Case,
        peer: Case,
        givens: list[Input],
        size: float | None = None,
        time: float | None = None,
        decoding: float | None = None,
    ) -> None:
        """One target for each bound that is given, on the ratio of `case` to `peer`."""
        for what, most, figure in (
            ("size", size, self.size(case, peer)),
            ("time", time, self.time(case, peer)),
            ("decoding time", decoding, self.time(case, peer, decoding=True)),
        ):
            if most is not None:
                self.board.at_most(most, f"{what}, {case.name} / {peer.name}", givens, figure)

    def smaller(self, case: Case, peer: Case, givens: list[Input]) -> None:
        self.board.below(1, f"size, {case.name} / {peer.name}", givens, self.size(case, peer))

    def megabytes(self, most: float, case: Case, given: Input) -> None:
        figures = self.figures
        self.board.at_most(
            most, f"MB, {case.name}", [given], lambda it: figures.of_whole_input(figures.compressed(case, it) / MB)
        )

    def capped(self, mib: int, case: Case, givens: list[Input], decoding: bool = False) -> None:
        label = f"peak MiB{' to decode' * decoding}, {case.name}"
        self.board.at_most(mib, label, givens, lambda given: self.figures.peak_mib(case, given, decoding))

    def bounded(self, most: float, case: Case, givens: list[Input], allowance: int = ALLOWANCE) -> None:
        label = f"bytes of memory a byte{', less 32 MiB' * bool(allowance)}, {case.name}"
        self.board.at_most(most, label, givens, lambda it: self.figures.memory(case, it, allowance))

    def peak_no_higher(self, case: Case, peer: Case, givens: list[Input]) -> None:
        peak = self.figures.peak_mib
        self.board.at_most(1, f"peak, {case.name} / {peer.name}", givens, lambda it: peak(case, it) / peak(peer, it))

    def no_spool(self, case: Case, givens: list[Input]) -> None:
        result = self.figures.result
        self.board.at_most(0, f"spools, {case.name}", givens, lambda it: known(result(case, it).needed_spool))

    def same_archive(self, case: Case, peer: Case, givens: list[Input]) -> None:
        def differ(given: Input) -> float:
            return len({known(self.figures.result(it, given).archive_digest) for it in (case, peer)}) - 1

        self.board.at_most(0, f"archives that differ, {case.name} and {peer.name}", givens, differ)


def mean(figure: Figure) -> Callable[[object], float]:
    """The geometric mean over the six files, whatever the column."""
    return lambda _: geometric_mean(map(figure, FILES))
