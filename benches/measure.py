"""Running one program on one input: its time, its peak memory, and whether it is right."""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

from cases import DECODINGS, PEERS, Codec, Decoding, Parser
from inputs import read_pieces
from results import Result

QUICK_SECONDS = 1.5
"""A run that is quicker than this is the best of three."""
INSTANT_SECONDS, INSTANT_RUNS = 0.01, 200
"""A run that is mostly start-up is the best of many."""


class Runner:
    def __init__(self, build: Path, scratch: Path, archives: Path) -> None:
        self.built = {"lzc": build / "lzc", "kkp3": build / "examples" / "kkp3"}
        self.scratch, self.archives = scratch, archives
        archives.mkdir(exist_ok=True)
        self.has_gnu_time = "GNU" in self.version("time")

    def find(self, program: str) -> str | None:
        return shutil.which(self.built.get(program, program))

    def words(self, command: str, *operands: Path) -> list[str]:
        program, *options = command.split()
        return [self.find(program) or program, *options, *map(str, operands)]

    def measure(self, case: Parser | Codec, path: Path) -> Result:
        # The system may have dropped an idle input from its cache.
        for _ in read_pieces(path):
            pass
        return self.parser(case, path) if isinstance(case, Parser) else self.codec(case, path)

    def parser(self, case: Parser, path: Path) -> Result:
        warm_up(case.bytes_per_byte * path.stat().st_size)
        seconds, peak, output = self.best(self.words(case.command, path), keep=True)
        report = json.loads(output.read_text())
        return Result(
            path.stat().st_size,
            seconds,
            peak,
            phrases=report["phrases"],
            rightmost_distances=report["distance_sum"] if report.get("rightmost") else None,
            gamma=report.get("gamma_bytes"),
            delta=report.get("delta_bytes"),
            phases=report["phase_seconds"],
        )

    def codec(self, case: Codec, path: Path) -> Result:
        warm_up(min(10 * path.stat().st_size, 2 << 30))
        seconds, peak, archive = self.best(self.words(case.command, path), keep=True)
        decompress = self.words(case.decompress, archive)
        with subprocess.Popen(decompress, stdout=subprocess.PIPE) as decoder:
            subprocess.run(["cmp", "-", path], stdin=decoder.stdout, check=True)
        if decoder.returncode != 0:
            raise RuntimeError(f"`{case.decompress}` failed")
        decode_seconds, decode_peak, _ = self.best(decompress, keep=False)
        result = Result(
            path.stat().st_size,
            seconds,
            peak,
            compressed=archive.stat().st_size,
            decode_seconds=decode_seconds,
            decode_peak=decode_peak,
        )
        if case.command.startswith("lzc"):
            result.window = json.loads(subprocess.check_output(self.words("lzc list --json", archive)))["window"]
        if Decoding(case) in DECODINGS:
            archive.replace(self.kept_archive(case, path))
        return result

    def kept_archive(self, codec: Codec, path: Path) -> Path:
        return self.archives / f"{path.name}.{codec.command.split()[0]}"

    def decode_again(self, codec: Codec, path: Path, first: Result | None) -> Result:
        """The result of the codec's own run, with a new time for decoding."""
        archive = self.kept_archive(codec, path)
        # Reading the archive also brings it into the page cache.
        if first is None or not archive.exists() or len(archive.read_bytes()) != first.compressed:
            raise RuntimeError("its archive is missing; run the section `best` first")
        warm_up(2 * first.size)
        seconds, _ = run_once(self.words(codec.decompress, archive), Path(os.devnull))
        return replace(first, decode_seconds=seconds)

    def best(self, words: list[str], keep: bool) -> tuple[float, int, Path]:
        """The least time, the peak, and if `keep` the output of the quickest run."""
        output, kept = self.scratch / "output" if keep else Path(os.devnull), self.scratch / "kept"
        best, peak, runs = float("inf"), 0, 0
        while runs < (INSTANT_RUNS if best < INSTANT_SECONDS else 3 if best < QUICK_SECONDS else 1):
            if runs == 0:
                seconds, peak = self.run_for_peak(words, output)
            else:
                seconds, _ = run_once(words, output)
            if keep and seconds < best:
                # Renaming over a file would make the file system write it out during the next run.
                kept.unlink(missing_ok=True)
                output.rename(kept)
            elif keep:
                output.unlink()
            best, runs = min(best, seconds), runs + 1
        return best, peak, kept

    def run_for_peak(self, words: list[str], output: Path) -> tuple[float, int]:
        """A child's peak is never reported below its parent's size, so the parent is GNU time if there is one."""
        if not self.has_gnu_time:
            return run_once(words, output)
        report = self.scratch / "peak"
        seconds, _ = run_once(self.words("time -f %M -o", report) + words, output)
        return seconds, int(report.read_text()) * 1024

    def version(self, program: str) -> str:
        if self.find(program) is None:
            return ""
        said = subprocess.run(self.words(f"{program} -V"), capture_output=True, text=True)
        return said.stdout + said.stderr

    def machine(self) -> dict[str, str]:
        """The hardware, and the version of each program."""
        huge_pages = first_match(r"\[(\w+)\]", read("/sys/kernel/mm/transparent_hugepage/enabled"))
        processor = first_match(r"model name\s*: (.*)", read("/proc/cpuinfo")) or platform.machine()
        facts = {
            "processor": f"{processor}, {os.cpu_count()} cores",
            "memory": f"{physical_memory() / 2**30:.0f} GiB; transparent huge pages: {huge_pages or 'none'}",
            "system": f"{platform.system()} {platform.machine()}",
        }
        for program in dict.fromkeys(["lzc", "rustc", *(peer.command.split()[0] for peer in PEERS)]):
            facts[program] = first_match(r"(\d+\.[\d.]+)", self.version(program)) or "not installed"
        if not self.has_gnu_time:
            facts["GNU time"] = "not installed, so no peak shows as less than the driver's own 25 MiB or so"
        return facts


def run_once(words: list[str], output: Path) -> tuple[float, int]:
    """Wall seconds and peak resident bytes."""
    with output.open("wb") as out:
        start = time.perf_counter()
        child = os.posix_spawn(words[0], words, os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, out.fileno(), 1)])
        _, status, usage = os.wait4(child, 0)
        seconds = time.perf_counter() - start
    if status != 0:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), words)
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def warm_up(size: int) -> None:
    """Has a child use and free this much memory.

    A virtual machine may get idle memory back from its host only when it is touched, at a cost of seconds a gigabyte.
    That would fall on whichever program needs most, and so flatter the smaller ones.
    """
    touch = f"""
import mmap
pages = mmap.mmap(-1, {size} + 1, flags=mmap.MAP_PRIVATE)
if hasattr(mmap, "MADV_HUGEPAGE"):
    pages.madvise(mmap.MADV_HUGEPAGE)
pages[::4096] = bytes({size} // 4096 + 1)
"""
    if size > 1 << 26:
        subprocess.run([sys.executable, "-c", touch], check=True)


def stolen_seconds() -> float:
    """The processor time that the host of a virtual machine has withheld since boot, or 0 where that is unknown."""
    ticks = first_match(r"^cpu +(?:\d+ ){7}(\d+)", read("/proc/stat"))
    return int(ticks or 0) / os.sysconf("SC_CLK_TCK")


def physical_memory() -> int:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def read(path: str) -> str:
    return Path(path).read_text() if Path(path).exists() else ""


def first_match(pattern: str, text: str) -> str:
    found = re.search(pattern, text)
    return found[1] if found else ""
