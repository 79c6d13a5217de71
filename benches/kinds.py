"""The kinds of case that can be measured. `cases.py` has the cases themselves.

A command's first word names a program of `programs.py`. A word in braces is filled in for each run.
"""

from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class Parser:
    """A program that takes a text and prints JSON with the number of phrases."""

    name: str
    command: str
    # About how much memory it takes.
    bytes_per_byte: int
    piped: bool = False


@dataclass(frozen=True)
class Codec:
    """A compressor. Each command takes a file and writes to standard output."""

    name: str
    command: str
    decompress: str
    threaded: bool = False
    # About how much memory it takes.
    bytes_per_byte: int = 10
    # Both commands get --patch-from, with the input's reference.
    patches: bool = False
    # The decoder gets -o, not -c.
    decodes_to_file: bool = False
    # If not 0, both commands run between pipes, and the input comes this many times over.
    piped_copies: int = 0


@dataclass(frozen=True)
class Batch:
    """A compressor that takes a folder, and leaves an archive beside each file in it."""

    name: str
    command: str
    decompress: str
    suffix: str


@dataclass(frozen=True)
class Indexer:
    """A peer that packs standard input so that parts can be read. The reads are what checks its archive."""

    name: str
    # It writes `{archive}`, or else standard output, and may write `{index}`.
    command: str


class Part(Enum):
    """What a read gives."""

    RANGE_4_KB = "4 KB"
    RANGE_1_MB = "1 MB"
    # A file of a tar, of up to 16 KB.
    SMALL_FILE = "a small file"
    LAST_RELEASE = "the last release"
    # The names in a tar, a line each.
    NAMES = "names"
    ALL = "all"
    NOTHING = "nothing"


@dataclass(frozen=True)
class Read:
    """A command on the `{archive}` that another case made. It gets the part's `{offset}`, `{length}` and `{name}`."""

    maker: Codec | Indexer
    # It writes `{output}`, or else standard output.
    command: str
    part: Part
    # Ranges and small files are taken from another random place each time.
    times: int = 3

    @property
    def name(self) -> str:
        words = " ".join(word for word in self.command.split() if "{" not in word)
        part = "" if self.part in (Part.NAMES, Part.ALL, Part.NOTHING) else f"{self.part.value}, "
        return f"{words} ({part}archive of {self.maker.name})"


@dataclass(frozen=True)
class Appender:
    """A program that keeps each `{version}` in a `{store}` under a `{name}`. The version is its standard input too."""

    name: str
    command: str
    read: str
    create: str | None = None


Case = Parser | Codec | Batch | Indexer | Read | Appender


def program_of(case: Case) -> str:
    return case.command.split()[0]
