"""Measuring a parser or a compressor on one input, and checking that it is right."""

import json
import shutil
import subprocess
from contextlib import nullcontext
from pathlib import Path
from typing import IO

from input_folder import InputFolder, load, sha256_of
from inputs import REFERENCES, Input
from kinds import Batch, Codec, Indexer, Parser, program_of
from machine import warm_up
from process import NOWHERE, Cost, drain, output_of, run, spooling_if_needed, typical
from programs import Programs
from results import Result

CODEC_MOST_WARMED = 2 << 30


class Runner:
    def __init__(
        self, programs: Programs, folder: InputFolder, scratch: Path, to_keep: set[tuple[Codec | Indexer, Input]]
    ) -> None:
        """The archives of `to_keep` stay for later cases to read. Any other lasts until the next is made."""
        self.programs, self.folder, self.scratch, self.to_keep = programs, folder, scratch, to_keep
        self.restored = scratch / "restored"

    def archive_path(self, case: Codec | Indexer, given: Input) -> Path:
        return self.scratch / (f"{given.name} by {case.name}" if (case, given) in self.to_keep else "archive")

    def archive(self, case: Codec | Indexer, given: Input) -> Path:
        """An archive that was to be kept. It is made now if this run has not measured its case."""
        path = self.archive_path(case, given)
        if not path.exists():
            self.measure(case, given, timed=False)
        return path

    def measure(self, case: Parser | Codec | Batch | Indexer, given: Input, timed: bool) -> Result:
        match case:
            case Batch():
                return self.batch(case, self.folder.path(given))
            case Parser():
                return self.parser(case, self.folder.path(given))
            case Indexer():
                return self.indexer(case, given)
            case Codec():
                return self.codec(case, given, timed)

    def sources(self, case: Codec, given: Input) -> list[Path]:
        """The input, and then a patch's reference."""
        return [self.folder.path(it) for it in ([given, REFERENCES[given]] if case.patches else [given])]

    def parser(self, case: Parser, path: Path) -> Result:
        size, output = path.stat().st_size, self.scratch / "report"
        load(path)
        warm_up(case.bytes_per_byte * size)
        cost = typical(lambda: run_on(self.programs.words(case.command), path, int(case.piped), output))
        report = json.loads(output.read_text())
        return Result(size, cost, report["phrases"], report["distance_sum"] if report.get("rightmost") else None)

    def indexer(self, case: Indexer, given: Input) -> Result:
        path, archive = self.folder.path(given), self.archive_path(case, given)
        words = self.programs.words(case.command, archive=archive, index=index_of(archive))
        for file in (archive, index_of(archive)):
            file.unlink(missing_ok=True)
        load(path)
        with path.open("rb") as text:
            cost = run(words, NOWHERE if "{archive}" in case.command else archive, text)
        compressed = sum(file.stat().st_size for file in (archive, index_of(archive)) if file.exists())
        return Result(path.stat().st_size, cost, compressed=compressed)

    def codec(self, case: Codec, given: Input, timed: bool) -> Result:
        path, archive = self.folder.path(given), self.archive_path(case, given)
        size = path.stat().st_size * (case.piped_copies or 1)

        def compress(tmpdir: Path) -> Cost:
            def once() -> Cost:
                return run_on(self.words(case.command, case, given), path, case.piped_copies, archive, tmpdir)

            return typical(once) if timed else once()

        if timed:
            load(*self.sources(case, given))
            warm_up(min(case.bytes_per_byte * size, CODEC_MOST_WARMED))
        # lrzip cannot do without temporary space, and only pipes make lzc want any.
        cost, spooled = (
            spooling_if_needed(compress, self.scratch) if case.piped_copies else (compress(self.scratch), False)
        )
        result = Result(size, cost, compressed=archive.stat().st_size)
        if case.decodes_to_file:
            result.decoding, result.needed_spool = self.restore_to_file(case, given, archive)
        else:
            with output_of(self.words(case.decompress, case, given, archive)) as restored:
                compare(copies_of(path, case.piped_copies), restored.fileno())
            if timed and case.piped_copies:
                result.decoding, result.needed_spool = self.restore_between_pipes(case, given, archive)
                result.needed_spool |= spooled
            elif timed:
                result.decoding = self.decoding(case, given, archive)
        if program_of(case) == "lzc":
            listing = subprocess.check_output(self.programs.words("lzc list --json", archive))
            result.window, result.archive_digest = json.loads(listing)["window"], sha256_of(archive)
        return result

    def decoding(self, case: Codec, given: Input, archive: Path) -> Cost:
        load(archive)
        return typical(lambda: run(self.words(case.decompress, case, given, archive), NOWHERE))

    def restore_between_pipes(self, case: Codec, given: Input, archive: Path) -> tuple[Cost, bool]:
        def restore(tmpdir: Path) -> Cost:
            with drain() as output:
                return run_on(self.words(case.decompress, case, given), archive, 1, output, tmpdir)

        return spooling_if_needed(lambda tmpdir: typical(lambda: restore(tmpdir)), self.scratch)

    def restore_to_file(self, case: Codec, given: Input, archive: Path) -> tuple[Cost, bool]:
        def restore(tmpdir: Path) -> Cost:
            self.restored.unlink(missing_ok=True)
            return run(self.words(case.decompress, case, given, archive, "-o", self.restored), NOWHERE, tmpdir=tmpdir)

        outcome = spooling_if_needed(lambda tmpdir: typical(lambda: restore(tmpdir)), self.scratch)
        with self.restored.open("rb") as restored:
            compare(copies_of(self.folder.path(given), case.piped_copies), restored.fileno())
        self.restored.unlink()
        return outcome

    def batch(self, case: Batch, originals: Path) -> Result:
        folder = self.scratch / "batch"
        shutil.rmtree(folder, ignore_errors=True)
        files = sorted(shutil.copytree(originals, folder).iterdir())
        archives = [file.with_name(file.name + case.suffix) for file in files]

        def compress() -> Cost:
            for archive in archives:
                archive.unlink(missing_ok=True)
            return run(self.programs.words(case.command, folder), NOWHERE)

        cost = typical(compress)
        with output_of(self.programs.words(case.decompress, *archives)) as restored:
            compare(["cat", *map(str, sorted(originals.iterdir()))], restored.fileno())
        size, compressed = (sum(path.stat().st_size for path in paths) for paths in (files, archives))
        return Result(size, cost, compressed=compressed)

    def words(self, command: str, case: Codec, given: Input, *operands: str | Path) -> list[str]:
        references = [f"--patch-from={reference}" for reference in self.sources(case, given)[1:]]
        return self.programs.words(command, *references, *operands)


def index_of(archive: Path) -> Path:
    return archive.with_name(f"{archive.name}.index")


def run_on(
    words: list[str], path: Path, piped_copies: int, output: Path | IO[bytes], tmpdir: Path | None = None
) -> Cost:
    """Runs a command with the file as its last operand, or with copies of the file on a pipe."""
    with output_of(copies_of(path, piped_copies)) if piped_copies else nullcontext() as pipe:
        return run(words if pipe else [*words, str(path)], output, pipe, tmpdir)


def copies_of(path: Path, copies: int) -> list[str]:
    return ["cat", *[str(path)] * (copies or 1)]


def compare(print_original: list[str], restored: int) -> None:
    with output_of(print_original) as original:
        if subprocess.run(["cmp", "-", f"/dev/fd/{restored}"], stdin=original, pass_fds=[restored]).returncode != 0:
            raise RuntimeError("the round trip does not give the input back")
