"""What one run of one process costs."""

import os
import subprocess
import time
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from tempfile import NamedTemporaryFile
from typing import IO, Callable, Iterator, TypeVar

from machine import first_match, read

NOWHERE = Path(os.devnull)
REPEAT_BELOW_SECONDS, REPEATS = 1, 3

T = TypeVar("T")


@dataclass(frozen=True)
class Cost:
    # None if it was measured on a busy machine, where wall time says nothing.
    wall_seconds: float | None
    processor_seconds: float
    peak: int
    bytes_read: int | None = None


def run(words: list[str], output: Path | IO[bytes], stdin: IO[bytes] | None = None, tmpdir: Path | None = None) -> Cost:
    """A child's peak is never reported below its parent's size, so the small GNU time stands between."""
    environment = {**os.environ, "TMPDIR": str(tmpdir)} if tmpdir else None
    with (
        emptied(output) if isinstance(output, Path) else nullcontext(output) as out,
        NamedTemporaryFile("r") as peak_kib,
    ):
        start = time.perf_counter()
        timed = ["time", "-f", "%M", "-o", peak_kib.name, *words]
        child = subprocess.Popen(timed, stdin=stdin or subprocess.DEVNULL, stdout=out, env=environment)
        # The count of bytes read is gone once the child is reaped.
        os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
        seconds = time.perf_counter() - start
        bytes_read = first_match(r"rchar: (\d+)", read(f"/proc/{child.pid}/io"))
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            raise subprocess.CalledProcessError(child.returncode, words)
        peak = int(peak_kib.read()) * 1024
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak, int(bytes_read) if bytes_read else None)


def bare_seconds(words: list[str], output: Path) -> float:
    """The wall time without GNU time, whose own start would be a good part of a run of milliseconds."""
    with emptied(output) as out:
        start = time.perf_counter()
        subprocess.run(words, stdin=subprocess.DEVNULL, stdout=out, check=True)
        return time.perf_counter() - start


def emptied(output: Path) -> IO[bytes]:
    if output != NOWHERE:
        # Truncating a file would make the file system write the new one out as soon as it is closed.
        output.unlink(missing_ok=True)
    return output.open("wb")


def spooling_if_needed(attempt: Callable[[Path], T], scratch: Path) -> tuple[T, bool]:
    """The outcome, and whether it needed temporary space: the first attempt's TMPDIR does not exist."""
    try:
        return attempt(scratch / "missing"), False
    except subprocess.CalledProcessError:
        print("again, with temporary space: ", end="", flush=True)
        return attempt(scratch), True


def typical(once: Callable[[], Cost]) -> Cost:
    """One run if it is long, or else the median of a few."""
    costs = [once()]
    if (costs[0].wall_seconds or 0) < REPEAT_BELOW_SECONDS:
        costs += [once() for _ in range(REPEATS - 1)]
    return median_cost(costs)


def median_cost(costs: list[Cost]) -> Cost:
    """The median times, with the highest peak."""
    return replace(
        costs[0],
        wall_seconds=median(cost.wall_seconds or 0 for cost in costs),
        processor_seconds=median(cost.processor_seconds for cost in costs),
        peak=max(cost.peak for cost in costs),
    )


@contextmanager
def drain() -> Iterator[IO[bytes]]:
    """A pipe whose reader throws everything away."""
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as reader:
        assert reader.stdin
        yield reader.stdin


@contextmanager
def output_of(words: list[str]) -> Iterator[IO[bytes]]:
    """A pipe from a command, which must succeed."""
    with subprocess.Popen(words, stdout=subprocess.PIPE) as writer:
        assert writer.stdout
        yield writer.stdout
    if writer.returncode != 0:
        raise subprocess.CalledProcessError(writer.returncode, words)
