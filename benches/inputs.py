"""The corpus, and the inputs that are made from it or from a rule.

Everything is made a piece at a time, so that the driver stays small.
"""

import itertools
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import corpus

MB = 1_000_000
FILES = list(corpus.CORPUS)
HARD = ["zeros", "period", "fibonacci", "random"]
PIECE = 1 << 18


@dataclass(frozen=True)
class Input:
    """A corpus file or a kind of generated text, cut to `limit` bytes if there is one."""

    kind: str
    limit: int | None = None

    @property
    def name(self) -> str:
        return self.kind if self.limit is None else f"{self.kind}-{self.limit}"


@dataclass(frozen=True)
class Suite:
    """The inputs of each table."""

    files: list[Input]
    dna: Input
    random: Input
    hard: dict[str, tuple[Input, Input]]
    scale: list[Input]
    small: Input = Input("english", 1000)


def suite(names: list[str], slice_bytes: int | None) -> Suite:
    """The published sizes, or with `slice_bytes` that much of each file and generated inputs in proportion."""
    unit = 10 * MB if slice_bytes is None else slice_bytes // 10
    return Suite(
        files=[Input(name, slice_bytes) for name in names],
        dna=Input("ACGT", slice_bytes),
        random=Input("random", 5 * unit),
        hard={kind: (Input(kind, unit), Input(kind, 10 * unit)) for kind in HARD},
        scale=[Input("mixed", factor * unit) for factor in (1, 10, 100)],
    )


class Store:
    """Makes each input when it is first needed."""

    def __init__(self, corpus_folder: Path, scratch: Path) -> None:
        self.corpus_folder, self.scratch = corpus_folder, scratch

    def path(self, wanted: Input) -> Path:
        if wanted.kind in FILES and wanted.limit is None:
            if not (self.corpus_folder / wanted.kind).exists():
                corpus.build(corpus.CORPUS, [str(self.corpus_folder), wanted.kind])
            return self.corpus_folder / wanted.kind
        path = self.scratch / wanted.name
        if not path.exists():
            with path.open("wb") as out:
                out.writelines(cut(self.pieces(wanted), wanted.limit))
        return path

    def pieces(self, wanted: Input) -> Iterator[bytes]:
        match wanted.kind:
            case "zeros":
                return itertools.repeat(bytes(PIECE))
            case "period":
                return itertools.repeat(b"abracadabra" * (PIECE // 11))
            case "fibonacci":
                return fibonacci()
            case "random":
                return map(random.Random(1).randbytes, itertools.repeat(PIECE))
            case "ACGT":
                others = bytes(set(range(256)) - set(b"ACGT"))
                return (piece.translate(None, others) for piece in self.pieces(Input("genomes")))
            case "mixed":
                return self.mixed(wanted.limit or 0)
            case name:
                return read_pieces(self.path(Input(name)))

    def mixed(self, size: int) -> Iterator[bytes]:
        """The same share of every corpus file. Past its end a file starts again with its byte values shifted."""
        paths = [self.path(Input(name)) for name in FILES]
        total = sum(path.stat().st_size for path in paths)
        for path in paths:
            tables = (bytes((value + shift) % 256 for value in range(256)) for shift in itertools.count())
            endless = (piece.translate(table) for table in tables for piece in read_pieces(path))
            yield from cut(endless, size * path.stat().st_size // total + 1)


def read_pieces(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(PIECE):
            yield piece


def cut(pieces: Iterator[bytes], limit: int | None) -> Iterator[bytes]:
    for piece in pieces:
        yield piece[:limit]
        if limit is not None and (limit := limit - len(piece)) <= 0:
            return


def fibonacci() -> Iterator[bytes]:
    """The Fibonacci word, which stays itself when two successive prefixes stand for its two letters."""
    longer, shorter = b"ab", b"a"
    while len(longer) < PIECE:
        longer, shorter = longer + shorter, longer
    return (longer if letter == ord("a") else shorter for letter in longer)
