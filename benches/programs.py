"""Where each program is, and which version."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from machine import first_match

ROOT = Path(__file__).resolve().parent.parent
RELEASED_COMMIT = "1ae5ba8"
"""The last release, which the targets compare this one with."""
ZSTD_VERSION = "1.5.7"
"""The targets are set against this one. Older ones are slower."""
VERSION_FLAGS = {"bgzip": "--version", "mksquashfs": "-version", "sqfscat": "-version", "tar": "--version"}


class Programs:
    def __init__(self, paths: dict[str, Path]) -> None:
        """A program that has no path here is looked for on PATH."""
        self.paths = paths

    def find(self, program: str) -> str | None:
        return shutil.which(str(self.paths[program].resolve()) if program in self.paths else program)

    def words(self, command: str, *operands: str | Path, **fields: object) -> list[str]:
        program, *options = command.split()
        fields |= {"lzc": self.find("lzc"), "cores": os.cpu_count()}
        return [self.find(program) or program, *(word.format(**fields) for word in options), *map(str, operands)]

    def version(self, program: str) -> str:
        if self.find(program) is None:
            return ""
        words = self.words(program, VERSION_FLAGS.get(program, "-V"))
        said = subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        number = first_match(r"(\d+\.[\d.]+)", said.stdout + said.stderr)
        return f"{number} of {RELEASED_COMMIT}" if program == "released" else number


def is_older(version: str, wanted: str) -> bool:
    found, least = ([int(number) for number in re.findall(r"\d+", text)] for text in (version, wanted))
    return found < least


def build_released(cache: Path) -> Path:
    """The released command, built from git the first time."""
    source = cache / f"released-{RELEASED_COMMIT}"
    binary = source / "target" / "release" / "lzc"
    if not binary.exists():
        source.mkdir(parents=True, exist_ok=True)
        tree = subprocess.check_output(["git", "archive", RELEASED_COMMIT], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=tree, cwd=source, check=True)
        build = "cargo build --release --locked --bin lzc --target-dir target"
        subprocess.run(build.split(), cwd=source, check=True)
    return binary
