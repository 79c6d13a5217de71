"""Makes each input when it is first needed, a piece at a time, and keeps it for the next run."""

import hashlib
import io
import itertools
import os
import random
import shutil
import zipfile
from pathlib import Path
from typing import Iterator

import corpus
import inputs
import tars
from generated import PIECE, RULES
from gzip_writers import WRITERS
from inputs import BREAD, ENGLISH, FILES, FILLING, GENOMES, NEW, OLD, SERIES, SERIES_PARTS, SMALL_FILES, Input

SMALL_FILE_COUNT, SMALL_FILE_BYTES = 3000, 4096
SLICE = 100_000
"""A quick run takes this much of each corpus file."""
SHRINK = 500
"""A quick run divides any longer limit by this, down to a slice."""
READ_AS_TARS = (SERIES, NEW)
"""A quick run takes a slice of whole files from each of their releases."""
UNPACKED_FROM = {unpacked.kind: packed.kind for packed, unpacked in inputs.UNPACKED.items()}
WRITTEN_BY = {given.kind: WRITERS[writer] for writer, given in inputs.GZIPPED.items()}


class InputFolder:
    def __init__(self, corpus_folder: Path, folder: Path, quick: bool) -> None:
        self.corpus_folder, self.folder, self.quick = corpus_folder, folder, quick
        folder.mkdir(parents=True, exist_ok=True)

    def path(self, wanted: Input) -> Path:
        limit = self.limit(wanted)
        if wanted.kind in corpus.CORPUS and limit is None:
            return corpus.build(self.corpus_folder, wanted.kind)
        path, partial = self.folder / wanted.name, self.folder / f"{wanted.name}.part"
        if path.exists():
            return path
        if wanted == SMALL_FILES:
            self.write_small_files(partial)
        elif wanted.kind == "holes":
            write_sparse(partial, limit or 0)
        else:
            with partial.open("wb") as out:
                out.writelines(self.content(wanted, limit))
                # Otherwise the system would write it out during a measurement.
                out.flush()
                os.fsync(out.fileno())
        return partial.rename(path)

    def limit(self, wanted: Input) -> int | None:
        if self.quick and wanted.limit is None:
            return SLICE if wanted.kind in {*corpus.CORPUS, *inputs.TARBALL_PARTS, *UNPACKED_FROM} else None
        if self.quick and wanted.limit and wanted.limit > SLICE:
            return max(SLICE, wanted.limit // SHRINK)
        return wanted.limit

    def content(self, wanted: Input, limit: int | None) -> Iterator[bytes]:
        if wanted in READ_AS_TARS:
            return iter([tars.first_files(corpus.build(self.corpus_folder, wanted.kind), SLICE)])
        return cut(self.pieces(wanted.kind, limit), limit)

    def pieces(self, kind: str, limit: int | None) -> Iterator[bytes]:
        match kind:
            case _ if kind in RULES:
                return RULES[kind]()
            case _ if kind in SERIES_PARTS:
                series, (first, last) = self.path(SERIES), SERIES_PARTS[kind]
                releases = tars.releases(series)[first - 1 : last]
                return cut(read_pieces(series, releases[0].offset), sum(release.length for release in releases))
            case _ if kind in inputs.TARBALL_PARTS:
                tar, files = self.packed_files(kind)
                return (file.read(tar) for file in files)
            case _ if kind in UNPACKED_FROM:
                tar, files = self.packed_files(UNPACKED_FROM[kind])
                return (piece for file in files for piece in tars.unpacked(tar, file))
            case _ if kind in WRITTEN_BY:
                return iter([WRITTEN_BY[kind].compress(self.path(inputs.SAMPLE).read_bytes())])
            case "old+new":
                return self.joined(OLD, NEW)
            case "sandwich":
                return self.joined(BREAD, FILLING, BREAD)
            case "stripped-genomes":
                return (piece.replace(b"\n", b"") for piece in self.joined(GENOMES))
            case "ACGT":
                return self.bases()
            case "ACGT+N":
                return with_rare_letters(self.bases())
            case "hex":
                return (piece.hex().encode() for piece in self.joined(inputs.BUILDS))
            case "zip":
                return self.zipped(ENGLISH, Input("binary"))
            case "mixed":
                return self.mixed(limit or 0)
            case _:
                return read_pieces(corpus.build(self.corpus_folder, kind))

    def joined(self, *parts: Input) -> Iterator[bytes]:
        return itertools.chain.from_iterable(read_pieces(self.path(part)) for part in parts)

    def packed_files(self, kind: str) -> tuple[Path, list[tars.Place]]:
        """The zip or gzip files that an input consists of, and the tar that they lie in."""
        place = inputs.TARBALL_PARTS.get(kind)
        tar = corpus.build(self.corpus_folder, kind if place is None else inputs.TARBALLS.kind)
        return tar, tars.files(tar) if place is None else [tars.files(tar)[place]]

    def bases(self) -> Iterator[bytes]:
        """The bases of `genomes`, again and again. Each round swaps the letters, so that it is no copy."""
        others = bytes(set(range(256)) - set(b"ACGT"))
        for letters in itertools.permutations(b"ACGT"):
            table = bytes.maketrans(b"ACGT", bytes(letters))
            yield from (piece.translate(table, others) for piece in self.joined(GENOMES))

    def zipped(self, *members: Input) -> Iterator[bytes]:
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w") as writer:
            for member in members:
                writer.writestr(zipfile.ZipInfo(member.name), self.path(member).read_bytes(), zipfile.ZIP_DEFLATED)
        yield archive.getvalue()

    def mixed(self, size: int) -> Iterator[bytes]:
        """The same share of every corpus file. Past its end a file starts again with its byte values shifted."""
        paths = list(map(self.path, FILES))
        total = sum(path.stat().st_size for path in paths)
        for path in paths:
            tables = (bytes((value + shift) % 256 for value in range(256)) for shift in itertools.count())
            endless = (piece.translate(table) for table in tables for piece in read_pieces(path))
            yield from cut(endless, size * path.stat().st_size // total + 1)

    def write_small_files(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        with self.path(ENGLISH).open("rb") as text:
            for number in range(SMALL_FILE_COUNT):
                if content := text.read(SMALL_FILE_BYTES):
                    (folder / f"{number:04}").write_bytes(content)


def with_rare_letters(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """One letter in a thousand becomes an N. They are scattered, which is harder than the runs of real genomes."""
    chance = random.Random(6)
    for piece in map(bytearray, pieces):
        for place in chance.sample(range(len(piece)), len(piece) // 1000):
            piece[place] = ord("N")
        yield bytes(piece)


def write_sparse(path: Path, size: int) -> None:
    """A file that is a hole but for one line in its middle."""
    with path.open("wb") as out:
        out.truncate(size)
        out.seek(size // 2)
        out.write(b"between two holes\n")


def read_pieces(path: Path, start: int = 0) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(start)
        while piece := file.read(PIECE):
            yield piece


def load(*paths: Path) -> None:
    """Brings files into the page cache."""
    for path in paths:
        for _ in read_pieces(path):
            pass


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cut(pieces: Iterator[bytes], limit: int | None) -> Iterator[bytes]:
    for piece in pieces:
        yield piece[:limit]
        if limit is not None and (limit := limit - len(piece)) <= 0:
            return
