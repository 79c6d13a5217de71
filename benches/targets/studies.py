"""The targets of `--studies`, which guard what the pages do not show."""

import cases
import inputs
from cases import DEFAULT, ENGINES, GZIP, KKP3, LEVELS, as_released, engine, level, released, rightmost
from figures import known
from generated import ATTACHMENT_BYTES
from inputs import FILES, GENOMES, SERIES
from kinds import Case
from sections import PACKED, compact_bound, under_its_bound
from targets.judge import Judge


def caps(judge: Judge) -> None:
    judge.board.heading("The compact engine's bound as a cap")
    for given in inputs.ALPHABETS:
        for parser in PACKED:
            judge.bounded(compact_bound(given, parser), under_its_bound(given, parser), [given])


def everyday(judge: Judge) -> None:
    board, figures = judge.board, judge.figures
    board.heading("Small and regular inputs")
    small = [*inputs.SMALL, *inputs.REGULAR]
    judge.versus(DEFAULT, level(1), small, size=1)
    board.at_most(
        1.02,
        "size less 16 bytes, lzc -6 / gzip -6",
        small,
        lambda given: (figures.compressed(DEFAULT, given) - 16) / figures.compressed(GZIP, given),
    )
    judge.versus(cases.batch(6), cases.GZIP_BATCH, [inputs.SMALL_FILES], time=1.5)
    judge.versus(cases.batch(9), cases.GZIP_BATCH, [inputs.SMALL_FILES], time=5)

    def sandwich_over_parts(case: Case) -> float:
        bread = (figures.size(case, inputs.SANDWICH) - figures.size(case, inputs.FILLING)) / 2
        parts = bread + figures.compressed(case, inputs.FILLING)
        return figures.compressed(case, inputs.SANDWICH) / parts

    def share_read(case: Case) -> float:
        return known(figures.cost(case, inputs.HOLES).bytes_read) / figures.size(case, inputs.HOLES)

    board.heading("Data that does not compress, zeros and holes")
    for given in inputs.INCOMPRESSIBLE:
        board.at_most(1, f"time / gzip -6 on {given.kind}", LEVELS, lambda case: judge.time(case, GZIP)(given))
    board.at_most(
        1.02, "size of noise, text and the same noise / the noise and the text's", LEVELS, sandwich_over_parts
    )
    for given in (inputs.ZEROS, inputs.HOLES):
        board.below(1, f"time / gzip -6 on {given.kind}", LEVELS, lambda case: judge.time(case, GZIP)(given))
    board.at_most(0.05, "share of a file of holes that is read", LEVELS, share_read)


def other_levels(judge: Judge) -> None:
    judge.board.heading("The other levels beside the released lzc")
    for number in (2, 3, 8, 9):
        judge.versus(level(number), released(number), FILES, decoding=1)
        judge.board.note(f"size, lzc -{number} / released", FILES, judge.size(level(number), released(number)))
        judge.board.note(f"time, lzc -{number} / released", FILES, judge.time(level(number), released(number)))


def wrapped_lines(judge: Judge) -> None:
    board, figures = judge.board, judge.figures
    board.heading("Wrapped lines")
    board.at_most(
        1.02,
        "size, genomes / without line ends",
        LEVELS,
        lambda case: figures.compressed(case, GENOMES) / figures.compressed(case, inputs.STRIPPED),
    )
    board.at_most(
        1.05,
        "size of eight copies in base64 / the attachment",
        LEVELS,
        lambda case: figures.compressed(case, inputs.MAILBOX) / ATTACHMENT_BYTES,
    )
    judge.versus(level(1), cases.NO_UNWRAP, [file for file in FILES if file != GENOMES], size=1, time=1.03)


def budgets(judge: Judge) -> None:
    judge.board.heading("A small budget")
    for number, case in cases.IN_400M.items():
        judge.versus(case, level(number), [SERIES], size=1.15)
        judge.capped(400, case, [SERIES])


def scale(judge: Judge) -> None:
    board, figures, ten, one = judge.board, judge.figures, cases.TEN_PIPED, cases.ONE_PIPED
    board.heading("Scale")
    scaled: list[Case] = [KKP3, *map(engine, ENGINES), level(1)]
    for case in scaled:
        board.note(f"ns a byte, {case.name}", inputs.SCALE, lambda it: figures.seconds_per_byte(case, it) * 1e9)
    for what, figure in (("time a byte", figures.seconds_per_byte), ("peak", figures.peak_mib)):
        board.at_most(1.1, f"{what}, ten copies / one", [SERIES], lambda it: figure(ten, it) / figure(one, it))


def beyond_memory(judge: Judge) -> None:
    judge.board.heading("A window beyond memory")
    for case in (cases.ALL_FROM_FILE, cases.ALL_FROM_PIPE):
        judge.versus(case, cases.ALL_IN_MEMORY, [inputs.JOINED], size=1.15, time=2, decoding=3)
        judge.capped(256, case, [inputs.JOINED])
        judge.capped(128, case, [inputs.JOINED], decoding=True)


def automatic_engine(judge: Judge) -> None:
    judge.board.heading("The choice of an engine, on texts where prefix-free may not pay")
    judge.versus(cases.AUTO, as_released(cases.AUTO), inputs.DEGENERATE, time=1.1)
    judge.peak_no_higher(cases.AUTO, as_released(cases.AUTO), inputs.DEGENERATE)


def rightmost_methods(judge: Judge) -> None:
    judge.board.heading("Rightmost sources")
    for name, most_memory in (("compact", 4), ("suffix-array", 13)):
        sweep, split = rightmost(name, "sweep"), rightmost(name, "split")
        judge.versus(sweep, engine(name), FILES, time=1.6)
        judge.versus(split, sweep, FILES, time=3)
        for case in (sweep, split):
            judge.bounded(most_memory, case, [*FILES, inputs.RANDOM])


def one_thread(judge: Judge) -> None:
    judge.board.heading("One thread")
    for name in ENGINES:
        judge.board.note(f"time, {name} -T1 / KKP3", FILES, judge.time(engine(name, "-T1"), KKP3))


def hard_inputs(judge: Judge) -> None:
    board, figures = judge.board, judge.figures
    board.heading("Hard inputs")
    for case in cases.HARD_CASES:

        def costs(kind: str) -> list[float]:
            return [figures.seconds_per_byte(case, given) * 1e9 for given in inputs.HARD[kind]]

        board.note(f"ns a byte at 100 MB, {case.name}", inputs.HARD, lambda kind: costs(kind)[1])
        board.at_most(2, "that / the same at 10 MB", inputs.HARD, lambda kind: costs(kind)[1] / costs(kind)[0])
    for case in map(level, (1, 8, 9)):
        label = f"growth in %, {case.name}"
        board.below(0.1, label, inputs.HARD["random"], lambda given: 100 / figures.ratio(case, given) - 100)


GROUPS = (
    caps,
    everyday,
    other_levels,
    wrapped_lines,
    budgets,
    scale,
    beyond_memory,
    automatic_engine,
    rightmost_methods,
    one_thread,
    hard_inputs,
)
