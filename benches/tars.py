"""What lies where in the tars of the corpus."""

import gzip
import io
import itertools
import tarfile
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Iterator


@dataclass(frozen=True)
class Place:
    """A stretch of a file."""

    offset: int
    length: int
    name: str = ""

    def read(self, path: Path) -> bytes:
        with path.open("rb") as file:
            file.seek(self.offset)
            return file.read(self.length)


@cache
def members(tar: Path) -> list[tarfile.TarInfo]:
    with tarfile.open(tar, "r:") as opened:
        return opened.getmembers()


def files(tar: Path) -> list[Place]:
    return [Place(member.offset_data, member.size, member.name) for member in members(tar)]


def releases(tar: Path) -> list[Place]:
    """The stretch of each top folder, headers included. Together they are the whole tar."""
    folders = itertools.groupby(members(tar), key=lambda member: member.name.split("/")[0])
    starts = {name: next(inside).offset for name, inside in folders}
    ends = [*starts.values(), tar.stat().st_size][1:]
    return [Place(start, end - start, name) for (name, start), end in zip(starts.items(), ends)]


def first_files(tar: Path, length: int) -> bytes:
    """A tar of the files that lie in the first `length` bytes of each top folder."""
    starts, shortened = {release.name: release.offset for release in releases(tar)}, io.BytesIO()
    with tarfile.open(fileobj=shortened, mode="w", format=tarfile.GNU_FORMAT) as writer:
        for member, file in zip(members(tar), files(tar)):
            if file.offset + file.length <= starts[file.name.split("/")[0]] + length:
                writer.addfile(member, io.BytesIO(file.read(tar)))
    return shortened.getvalue()


def unpacked(tar: Path, file: Place) -> Iterator[bytes]:
    """The contents of a zip or gzip file in a tar."""
    packed = file.read(tar)
    if file.name.endswith(".whl"):
        with zipfile.ZipFile(io.BytesIO(packed)) as wheel:
            yield from map(wheel.read, wheel.infolist())
    else:
        yield gzip.decompress(packed)
