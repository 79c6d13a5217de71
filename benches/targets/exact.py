"""The targets of the exact parse."""

from cases import KKP3, PREFIX_FREE, RIGHTMOST, RIGHTMOST_PIPED, as_released, engine
from figures import known
from inputs import ALPHABETS, BUILDS, FILES, RELEASES, SERIES
from kinds import Parser
from sections import PACKED, compact_bound
from targets.judge import Judge

SERIES_PHRASES, SERIES_RIGHTMOST_DISTANCES = 3_188_790, 140_660_610_825_545


def on_series(judge: Judge, most: float, parser: Parser) -> None:
    """KKP3 would need 39 GB for `series`, so its time a byte on `releases` stands in."""
    per_byte = judge.figures.seconds_per_byte
    label = f"time a byte, {parser.name} / KKP3's on releases"
    judge.board.at_most(most, label, [SERIES], lambda it: per_byte(parser, it) / per_byte(KKP3, RELEASES))


def engines(judge: Judge) -> None:
    figures = judge.figures
    judge.board.heading("The exact parse")
    for name, most_time, most_memory in (("compact", 3, 3), ("suffix-array", 1.1, 9)):
        judge.versus(engine(name), KKP3, FILES, time=most_time)
        judge.bounded(most_memory, engine(name), FILES)
    judge.versus(PREFIX_FREE, KKP3, [RELEASES], time=0.2)
    judge.bounded(1.75, PREFIX_FREE, [RELEASES])
    judge.versus(PREFIX_FREE, KKP3, [BUILDS], time=0.3)
    judge.bounded(3, PREFIX_FREE, [BUILDS], allowance=0)
    on_series(judge, 0.06, PREFIX_FREE)
    judge.bounded(0.4, PREFIX_FREE, [SERIES], allowance=0)
    judge.board.at_most(
        0,
        "phrases more or fewer than the known number",
        [SERIES],
        lambda it: abs(known(figures.result(PREFIX_FREE, it).phrases) - figures.of_whole_input(SERIES_PHRASES)),
    )


def few_letters(judge: Judge) -> None:
    judge.board.heading("The compact engine on few letters")
    for given in ALPHABETS:
        for parser in PACKED:
            judge.bounded(compact_bound(given, parser), parser, [given])
            judge.versus(parser, as_released(parser), [given], time=1.2)


def rightmost(judge: Judge) -> None:
    figures = judge.figures
    judge.board.heading("The rightmost parse")
    on_series(judge, 0.4, RIGHTMOST_PIPED)
    judge.bounded(0.6, RIGHTMOST_PIPED, [SERIES], allowance=0)
    judge.board.at_most(
        0,
        "the sum of distances, more or less than the known one",
        [SERIES],
        lambda it: abs(
            known(figures.result(RIGHTMOST_PIPED, it).rightmost_distances)
            - figures.of_whole_input(SERIES_RIGHTMOST_DISTANCES)
        ),
    )
    judge.versus(RIGHTMOST, KKP3, [RELEASES], time=0.6)
    judge.bounded(2.5, RIGHTMOST, [RELEASES])
    others = [file for file in FILES if file != RELEASES]
    judge.versus(RIGHTMOST, as_released(RIGHTMOST), others, time=1)
    judge.peak_no_higher(RIGHTMOST, as_released(RIGHTMOST), others)


GROUPS = (engines, few_letters, rightmost)
