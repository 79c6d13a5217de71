"""Measuring the reads of an archive. Each is compared with the input."""

import random
import subprocess
from dataclasses import replace
from pathlib import Path

import tars
from input_folder import load
from inputs import MB, Input
from kinds import Part, Read
from machine import warm_up
from measure import CODEC_MOST_WARMED, Runner, index_of
from process import NOWHERE, Cost, bare_seconds, median_cost, run, spooling_if_needed
from results import Result
from tars import Place

RANGE_BYTES = {Part.RANGE_4_KB: 4000, Part.RANGE_1_MB: MB}
SMALL_FILE_BYTES = 16_000
BRIEF_SECONDS = 0.05
"""A read this short is run again for its time alone."""


def measure_reads(runner: Runner, case: Read, given: Input) -> Result:
    original, archive = runner.folder.path(given), runner.archive(case.maker, given)
    output, size = runner.restored, original.stat().st_size

    def read(place: Place, tmpdir: Path) -> Cost:
        fields = vars(place) | {"archive": archive, "index": index_of(archive), "output": output}
        words, to_stdout = runner.programs.words(case.command, **fields), "{output}" not in case.command
        output.unlink(missing_ok=True)
        cost = run(words, output if to_stdout else NOWHERE, tmpdir=tmpdir)
        if not is_right(case.part, place, original, output):
            raise RuntimeError(f"the wrong bytes for {place}")
        if to_stdout and (cost.wall_seconds or 0) < BRIEF_SECONDS:
            cost = replace(cost, wall_seconds=bare_seconds(words, output))
        output.unlink()
        return cost

    chosen = places(case, original)
    load(archive)
    if case.part in (Part.NAMES, Part.ALL, Part.NOTHING):
        warm_up(min(size, CODEC_MOST_WARMED))
    costs, needed_spool = spooling_if_needed(lambda tmpdir: [read(place, tmpdir) for place in chosen], runner.scratch)
    slowest = max(cost.wall_seconds or 0 for cost in costs)
    return Result(size, median_cost(costs), needed_spool=needed_spool, slowest_seconds=slowest)


def places(case: Read, original: Path) -> list[Place]:
    """The same ones for every program."""
    chance, size = random.Random(7), original.stat().st_size
    match case.part:
        case Part.RANGE_4_KB | Part.RANGE_1_MB:
            length = min(RANGE_BYTES[case.part], size)
            return [Place(chance.randint(0, size - length), length) for _ in range(case.times)]
        case Part.SMALL_FILE:
            small = [file for file in tars.files(original) if 0 < file.length <= SMALL_FILE_BYTES]
            return chance.choices(small, k=case.times)
        case Part.LAST_RELEASE:
            return [tars.releases(original)[-1]] * case.times
        case _:
            return [Place(0, 0)] * case.times


def is_right(part: Part, place: Place, original: Path, output: Path) -> bool:
    match part:
        case Part.ALL:
            return subprocess.run(["cmp", original, output]).returncode == 0
        case Part.NAMES:
            # A listing may have a heading, and more than the name on a line.
            names = [file.name for file in tars.files(original)]
            lines = output.read_text().splitlines()[-len(names) :]
            return len(lines) == len(names) and all(name in line for name, line in zip(names, lines))
        case _:
            return output.read_bytes() == place.read(original)
