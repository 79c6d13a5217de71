"""The results of slow peers, kept until the program's version, its command, the input or the machine changes."""

import hashlib
import json
import shutil
from dataclasses import replace
from enum import Enum, auto
from functools import cache
from pathlib import Path

from input_folder import sha256_of
from inputs import Input
from kinds import Codec, program_of
from machine import hardware
from measure import Runner
from results import Result, write_json

QUICK_DECODING_SECONDS = 4
"""The archive of a peer that decodes within this is kept, and each benchmark times its decoding anew."""


class Policy(Enum):
    # Measure what is missing.
    COMPLETE = auto()
    # Measure what is missing, on a machine too busy for wall times. Only a peer on one thread can do without them.
    FILL_WHILE_BUSY = auto()
    # Measure no compression.
    AS_IT_IS = auto()


class PeerCache:
    def __init__(self, folder: Path, runner: Runner, policy: Policy) -> None:
        self.folder, self.runner, self.policy = folder, runner, policy
        self.digest_of = cache(sha256_of)
        folder.mkdir(parents=True, exist_ok=True)

    def result(self, case: Codec, given: Input) -> Result | None:
        if self.policy == Policy.AS_IT_IS and not any(self.folder.glob(f"{given.name}-{program_of(case)}-*")):
            # This saves making and hashing the input.
            return None
        entry = self.entry(case, given)
        kept = Result.from_json(json.loads(entry.read_text())["result"]) if entry.exists() else None
        if kept is None:
            if self.policy == Policy.AS_IT_IS or case.threaded and self.policy == Policy.FILL_WHILE_BUSY:
                return None
            return self.keep(case, given, self.runner.measure(case, given, timed=True))
        if self.policy != Policy.FILL_WHILE_BUSY and (archive := entry.with_suffix(".archive")).exists():
            kept.decoding = self.runner.decoding(case, given, archive)
        return kept

    def keep(self, case: Codec, given: Input, result: Result) -> Result:
        entry = self.entry(case, given)
        if self.policy == Policy.FILL_WHILE_BUSY:
            result.cost = replace(result.cost, wall_seconds=None)
            result.decoding = result.decoding and replace(result.decoding, wall_seconds=None)
        if result.decoding and result.decoding.processor_seconds < QUICK_DECODING_SECONDS and not case.decodes_to_file:
            shutil.move(self.runner.archive_path(case, given), entry.with_suffix(".archive"))
        write_json(entry, {"key": self.key(case, given), "result": result})
        return result

    def key(self, case: Codec, given: Input) -> dict[str, object]:
        return {
            "version": self.runner.programs.version(program_of(case)),
            "commands": [case.command, case.decompress],
            "inputs": [self.digest_of(path) for path in self.runner.sources(case, given)],
            "hardware": hardware(),
        }

    def entry(self, case: Codec, given: Input) -> Path:
        digest = hashlib.sha256(json.dumps(self.key(case, given)).encode()).hexdigest()
        return self.folder / f"{given.name}-{program_of(case)}-{digest[:16]}.json"
