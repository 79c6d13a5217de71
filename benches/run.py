#!/usr/bin/env python3
"""Measure lzc beside its peers, and write the tables and the plot of docs/benchmarks.md.

Build first: cargo build --release --bin lzc --example kkp3
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import plot
import report
from cases import (
    DECODINGS,
    ENGINES,
    GZIP,
    HARD_CASES,
    KKP3,
    KKP3_ONCE,
    LRZIP,
    XZ,
    ZSTD_BEST,
    ZSTD_FAST,
    Case,
    Decoding,
    engine,
    level,
    rightmost,
    sweep_once,
)
from inputs import FILES, MB, Input, Store, Suite, suite
from measure import Runner, physical_memory, stolen_seconds
from results import Results

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lzc"
QUICK_SLICE = 3 * MB

ROUNDS, HARD_ROUNDS = 5, 3
"""Where a ratio is close to its target, the programs take turns this many times."""
SLOWEST = ("releases", "builds", "fibonacci", "random")
"""On these inputs the parsers and the compressors get one round."""
NOTABLE_STEAL = 0.1
"""A run is flagged when the host withholds this share of a core."""


class Job(NamedTuple):
    given: Input
    case: Case
    round: int = 0


def sections(inputs: Suite) -> dict[str, list[Job]]:
    """The runs of each section, the most telling sections first. A run that two of them share is made once.

    A shared machine's speed drifts from minute to minute, so the runs that a target compares follow one another.
    """

    def turns(given: Input, rounds: int) -> range:
        return range(1 if given.kind in SLOWEST else rounds)

    def on(givens: list[Input], cases: list[Case], rounds: int = 1) -> list[Job]:
        return [Job(given, case, turn) for given in givens for turn in turns(given, rounds) for case in cases]

    def at_both_sizes(cases: list[Case], rounds: int = 1) -> list[Job]:
        return [
            Job(given, case, turn)
            for pair in inputs.hard.values()
            for case in cases
            for turn in turns(pair[0], rounds)
            for given in pair
        ]

    engines: list[Case] = [KKP3, *map(engine, ENGINES)]
    sweeps: list[Case] = [rightmost(name, "sweep") for name in ENGINES]
    splits: list[Case] = [rightmost(name, "split") for name in ENGINES]
    both_methods: list[Case] = [case for name in ENGINES for case in (sweep_once(name), rightmost(name, "split"))]
    in_turn: list[Case] = [sweeps[1], engine("suffix-array"), KKP3, engine("compact"), sweeps[0]]
    reference = HARD_CASES["backward-search"]
    return {
        "small": on([inputs.small], [GZIP, level(6)]),
        "engines": on(inputs.files, in_turn, ROUNDS) + on([inputs.dna], engines, ROUNDS),
        "levels": on(inputs.files, [GZIP, level(1), ZSTD_FAST, *map(level, (6, 2, 3, 7))]),
        "best": on(inputs.files, [ZSTD_BEST, level(8), level(9), XZ]),
        "decoding": [Job(given, case, turn) for given in inputs.files for turn in range(ROUNDS) for case in DECODINGS],
        "split": on(inputs.files, both_methods) + on([inputs.random], [*sweeps, *splits]),
        "one-thread": on(inputs.files, [engine("compact", "-T1"), KKP3_ONCE, engine("suffix-array", "-T1")]),
        "scale": on(inputs.scale, [*engines, level(1)]),
        "lrzip": on(inputs.files, [LRZIP]),
        "hard": at_both_sizes([case for case in HARD_CASES.values() if case != reference], HARD_ROUNDS),
        "backward-search": at_both_sizes([reference]),
    }


def read_arguments() -> argparse.Namespace:
    names = list(sections(suite(FILES, None)))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"default: all of {', '.join(names)}")
    parser.add_argument(
        "--quick", action="store_const", dest="slice", const=QUICK_SLICE, help="a few minutes: one round, on slices"
    )
    parser.add_argument("--slice", type=int, metavar="BYTES", help="like --quick, with slices of this size")
    parser.add_argument("--files", type=lambda text: text.split(","), default=FILES, help="measure only these, as a,b")
    parser.add_argument("--resume", action="store_true", help="skip the runs that have a saved result")
    parser.add_argument("--render", action="store_true", help="measure nothing; show the saved results")
    parser.add_argument("--corpus", type=Path, default=CACHE / "corpus", help="default: %(default)s")
    parser.add_argument("--work", type=Path, default=CACHE / "bench", help="for results; default: %(default)s")
    parser.add_argument(
        "--build", type=Path, default=ROOT / "target" / "release", help="where lzc and examples/kkp3 are"
    )
    arguments = parser.parse_args()
    if unknown := {*arguments.sections} - {*names} | {*arguments.files} - {*FILES}:
        parser.error(f"no such section or file: {', '.join(sorted(unknown))}")
    arguments.sections = [] if arguments.render else arguments.sections or names
    return arguments


def measure_all(jobs: list[Job], runner: Runner, store: Store, results: Results) -> list[str]:
    """Gives what failed."""
    programs = {job.case.command.split()[0] for job in jobs}
    missing = {program for program in programs if runner.find(program) is None}
    if missing & {*runner.built}:
        sys.exit("lzc or kkp3 is not built: cargo build --release --bin lzc --example kkp3")
    if missing:
        print(f"not installed, so left out: {', '.join(sorted(missing))}", file=sys.stderr)
    results.machine = runner.machine()
    failures, start = [], time.monotonic()
    for number, (given, case, turn) in enumerate(jobs, 1):
        if case.command.split()[0] in missing:
            continue
        print(
            f"[{number}/{len(jobs)}, {time.monotonic() - start:.0f} s] {given.name}: {case.name}: ", end="", flush=True
        )
        if (given.limit or 0) * KKP3.bytes_per_byte > physical_memory():
            print("left out: too large for this machine")
            continue
        began, stolen = time.monotonic(), stolen_seconds()
        try:
            if isinstance(case, Decoding):
                result = runner.decode_again(case.codec, store.path(given), results.get(given, case.codec))
                results.add(given, case.codec, result, turn)
                seconds = result.decode_seconds
            else:
                result = runner.measure(case, store.path(given))
                results.add(given, case, result, turn)
                seconds = result.seconds
            steal = (stolen_seconds() - stolen) / (time.monotonic() - began)
            remark = f", but the host withheld {steal:.0%} of a core" if steal >= NOTABLE_STEAL else ""
            print(f"{seconds:.3f} s{remark}")
        except (RuntimeError, subprocess.CalledProcessError) as error:
            print("FAILED")
            results.forget(given, case)
            failures.append(f"{given.name}: {case.name}: {error}")
    return failures


def main() -> None:
    arguments = read_arguments()
    # Peers read options from the environment too.
    for name in ("LZC_MEMORY", "GZIP", "XZ_OPT", "XZ_DEFAULTS", "ZSTD_CLEVEL", "ZSTD_NBTHREADS", "LRZIP"):
        os.environ.pop(name, None)
    folder = arguments.work / ("full" if arguments.slice is None else f"slices-{arguments.slice}")
    folder.mkdir(parents=True, exist_ok=True)
    results = Results(folder / "results.json")

    plan = sections(suite(arguments.files, arguments.slice))
    jobs = list(dict.fromkeys(job for name in arguments.sections for job in plan[name]))
    jobs = [job for job in jobs if arguments.slice is None or job.round == 0]
    jobs = [job for job in jobs if not (arguments.resume and results.rounds(job.given, job.case)[job.round :])]
    failures: list[str] = []
    if jobs:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            runner = Runner(arguments.build, Path(scratch), folder / "archives")
            store = Store(arguments.corpus, Path(scratch))
            failures = measure_all(jobs, runner, store, results)

    inputs = suite(FILES, arguments.slice)
    published = ROOT / "docs" / "benchmarks.md"
    page = published if arguments.slice is None else folder / published.name
    page.write_text(report.fill(published.read_text(), results, inputs))
    page.with_suffix(".svg").write_text(plot.draw(results, inputs))
    print(f"wrote {page} and {page.with_suffix('.svg')}")
    if failures:
        sys.exit("\n".join(["FAILED:", *failures]))


if __name__ == "__main__":
    main()
