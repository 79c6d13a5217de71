#!/usr/bin/env python3
"""Measure lzc beside its peers, print each target's verdict, and write the tables and the plot of the docs.

Build first: cargo build --release --bin lzc --example kkp3
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pages
import targets
from appending import measure_appends
from cases import KKP3
from figures import Figures
from input_folder import WRITTEN_BY, InputFolder
from inputs import REFERENCES
from kinds import Appender, Codec, Parser, Read, program_of
from machine import hardware, physical_memory, stolen_seconds
from measure import Runner
from peer_cache import PeerCache, Policy
from programs import RELEASED_COMMIT, ROOT, ZSTD_VERSION, Programs, build_released, is_older
from reading import measure_reads
from results import Result, Results
from sections import BENCHMARK, STUDIES, Job, Mode

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lzc"
BUILD = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target") / "release"
OPTIONS_IN_ENVIRONMENT = ("LZC_MEMORY", "GZIP", "XZ_OPT", "XZ_DEFAULTS", "ZSTD_CLEVEL", "ZSTD_NBTHREADS", "LRZIP")
UNVERSIONED = ("kkp3", "sqfscat", "tar")
NOTABLE_STEAL = 0.1
"""A run is flagged when the host withholds this share of a core."""


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "--only", action="extend", type=lambda names: names.split(","), metavar="SECTION,...", help=", ".join(BENCHMARK)
    )
    add("--studies", action="store_true", help=f"run {', '.join(STUDIES)} in place of the other sections")
    add("--quick", action="store_true", help="on slices, to try the driver; writes nothing in the repository")
    add("--resume", action="store_true", help="skip the cases that have a saved result")
    add("--minutes", type=float, default=math.inf, help="start no case after this long")
    add("--prepare", action="store_true", help="measure nothing; make the inputs, which a busy machine can do")
    add("--report-only", action="store_true", help="measure nothing; show the saved results")
    parser.set_defaults(policy=Policy.COMPLETE)
    add_policy = parser.add_mutually_exclusive_group().add_argument
    for flag, policy, meaning in (
        ("--cached-peers", Policy.AS_IT_IS, "run no slow peer; take the cache, or else the published rows"),
        ("--fill-cache", Policy.FILL_WHILE_BUSY, "run only the slow peers of one thread, by processor time"),
    ):
        add_policy(flag, dest="policy", action="store_const", const=policy, help=meaning)
    add("--lzc", type=Path, default=BUILD / "lzc", help="default: %(default)s")
    add("--kkp3", type=Path, default=BUILD / "examples" / "kkp3", help="default: %(default)s")
    add("--released", type=Path, help=f"the lzc of commit {RELEASED_COMMIT}; default: build it once")
    add("--zstd", type=Path, help=f"zstd {ZSTD_VERSION} or later; default: the one on PATH")
    add("--corpus", type=Path, default=CACHE / "corpus", help="default: %(default)s")
    add("--work", type=Path, default=CACHE / "bench", help="for results, inputs and the cache; default: %(default)s")
    arguments = parser.parse_args()
    arguments.sections = STUDIES if arguments.studies else BENCHMARK
    if unknown := {*(arguments.only or [])} - {*arguments.sections}:
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    return arguments


def choose_jobs(arguments: argparse.Namespace, results: Results) -> list[Job]:
    names = arguments.only or arguments.sections
    jobs = list(dict.fromkeys(job for name in names for job in arguments.sections[name]))
    if arguments.policy == Policy.FILL_WHILE_BUSY:
        return [job for job in jobs if job.mode == Mode.CACHED]
    return [job for job in jobs if not (arguments.resume and results.get(job.given, job.case))]


def programs_for(job: Job) -> set[str]:
    needed = {program_of(job.case)}
    if isinstance(job.case, Read):
        needed.add(program_of(job.case.maker))
    if (writer := WRITTEN_BY.get(job.given.kind)) and writer.program:
        needed.add(writer.program)
    return needed


def find_programs(arguments: argparse.Namespace, wanted: set[str]) -> Programs:
    paths = {"lzc": arguments.lzc, "kkp3": arguments.kkp3} | ({"zstd": arguments.zstd} if arguments.zstd else {})
    if "released" in wanted:
        paths["released"] = arguments.released or build_released(arguments.work)
    programs = Programs(paths)
    if programs.find("time") is None:
        sys.exit("GNU time is not installed")
    for program in sorted(wanted):
        if programs.find(program) is None:
            if program in paths:
                sys.exit(f"there is no program at {paths[program]}")
            print(f"not installed, so left out: {program}", file=sys.stderr)
    if "zstd" in wanted and (version := programs.version("zstd")) and is_older(version, ZSTD_VERSION):
        advice = "conda-forge has it, and --zstd takes its path"
        print(f"zstd is {version}, but the targets are set against {ZSTD_VERSION}; {advice}", file=sys.stderr)
    return programs


def measure(job: Job, runner: Runner, cache: PeerCache) -> Result | None:
    if not all(map(runner.programs.find, programs_for(job))):
        return None
    match job.case:
        case Parser() if (job.given.limit or 0) * KKP3.bytes_per_byte > physical_memory():
            return None
        case Codec() if job.mode == Mode.CACHED:
            return cache.result(job.case, job.given)
        case Read():
            return measure_reads(runner, job.case, job.given)
        case Appender():
            return measure_appends(runner, job.case, job.given)
        case _:
            return runner.measure(job.case, job.given, timed=job.mode == Mode.TIMED)


def record(job: Job, result: Result, programs: Programs, results: Results) -> None:
    versions = results.slow_versions if job.mode == Mode.CACHED else results.versions
    if (program := program_of(job.case)) not in (*versions, *UNVERSIONED):
        versions[program] = programs.version(program)
    results.add(job.given, job.case, result)


def measure_all(jobs: list[Job], runner: Runner, cache: PeerCache, results: Results, minutes: float) -> list[str]:
    """Gives what failed."""
    failures, start = [], time.monotonic()
    for number, job in enumerate(jobs, 1):
        began, stolen, title = time.monotonic(), stolen_seconds(), f"{job.given.name}: {job.case.name}"
        if began - start > 60 * minutes:
            print(f"out of time, with {len(jobs) - number + 1} cases left for --resume")
            break
        print(f"[{number}/{len(jobs)}, {began - start:.0f} s] {title}: ", end="", flush=True)
        try:
            result = measure(job, runner, cache)
            if result and cache.policy != Policy.FILL_WHILE_BUSY:
                record(job, result, runner.programs, results)
        except (RuntimeError, OSError, ValueError, KeyError, subprocess.CalledProcessError) as error:
            print("FAILED")
            failures.append(f"{title}: {error}")
            continue
        except KeyboardInterrupt:
            print("interrupted")
            return [*failures, f"{title}: interrupted"]
        steal = (stolen_seconds() - stolen) / max(1, time.monotonic() - began)
        print(summary(result) + f", but the host withheld {steal:.0%} of a core" * (steal >= NOTABLE_STEAL))
    return failures


def summary(result: Result | None) -> str:
    if result is None:
        return "left out"
    if result.slowest_seconds is not None:
        return f"{result.cost.wall_seconds:.4f} s, and {result.slowest_seconds:.4f} s at most"
    outcome = f"{result.phrases:,} phrases" if result.compressed is None else f"{result.compressed:,} bytes"
    if result.cost.wall_seconds is None:
        return f"{outcome} in {result.cost.processor_seconds:.3f} s of processor time"
    return f"{outcome} in {result.cost.wall_seconds:.3f} s"


def prepare(arguments: argparse.Namespace, folder: Path, results: Results) -> None:
    input_folder = InputFolder(arguments.corpus, folder / "inputs", arguments.quick)
    for job in choose_jobs(arguments, results):
        if job.mode != Mode.CACHED or arguments.policy != Policy.AS_IT_IS:
            input_folder.path(job.given)
            if isinstance(job.case, Codec) and job.case.patches:
                input_folder.path(REFERENCES[job.given])


def run_sections(arguments: argparse.Namespace, folder: Path, results: Results) -> list[str]:
    for name in OPTIONS_IN_ENVIRONMENT:
        os.environ.pop(name, None)
    jobs = choose_jobs(arguments, results)
    wanted = {program for job in jobs for program in programs_for(job)}
    programs = find_programs(arguments, wanted)
    if arguments.policy != Policy.FILL_WHILE_BUSY:
        # A run that is cut off must not show the figures of an earlier build.
        for job in jobs:
            results.forget(job.given, job.case)
        results.hardware = hardware()
        results.versions |= {program: programs.version(program) for program in wanted & results.versions.keys()}
        results.save()
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        input_folder = InputFolder(arguments.corpus, folder / "inputs", arguments.quick)
        read_later = {(job.case.maker, job.given) for job in jobs if isinstance(job.case, Read)}
        runner = Runner(programs, input_folder, Path(scratch).resolve(), read_later)
        cache = PeerCache(folder / "peers", runner, arguments.policy)
        return measure_all(jobs, runner, cache, results, arguments.minutes)


def main() -> None:
    arguments = read_arguments()
    folder = arguments.work / ("quick" if arguments.quick else "full")
    folder.mkdir(parents=True, exist_ok=True)
    results = Results(folder / ("studies.json" if arguments.studies else "results.json"))
    if arguments.prepare:
        return prepare(arguments, folder, results)
    failures = [] if arguments.report_only else run_sections(arguments, folder, results)

    if arguments.policy != Policy.FILL_WHILE_BUSY:
        figures = Figures(results, arguments.quick)
        if arguments.studies:
            print(targets.of_studies(figures))
        else:
            print(targets.of_benchmark(figures))
            for path in pages.write(figures, ROOT, folder if arguments.quick else ROOT):
                print(f"wrote {path}")
        if arguments.quick:
            print("These are slices: the figures and verdicts say nothing about whole files.")
    if failures:
        sys.exit("\n".join(["FAILED:", *failures]))


if __name__ == "__main__":
    main()
