"""What has been measured. It is saved after every case, so the benchmark can be resumed or shown in part."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from inputs import Input
from kinds import Case
from process import Cost


@dataclass
class Result:
    """One program on one input. Sizes are in bytes."""

    size: int
    cost: Cost
    # Parsers
    phrases: int | None = None
    rightmost_distances: int | None = None
    # Compressors
    compressed: int | None = None
    decoding: Cost | None = None
    window: int | None = None
    needed_spool: bool | None = None
    archive_digest: str | None = None
    # Reads, whose cost is the median one
    slowest_seconds: float | None = None
    # Appenders, whose cost is that of adding the last version, and whose decoding is reading it
    total_seconds: float | None = None

    @staticmethod
    def from_json(saved: dict[str, Any]) -> "Result":
        costs: dict[str, Any] = {name: Cost(**saved[name]) for name in ("cost", "decoding") if saved[name]}
        return Result(**saved | costs)


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        saved: dict[str, Any] = json.loads(path.read_text()) if path.exists() else {}
        self.hardware: str = saved.get("hardware", "")
        self.versions: dict[str, str] = saved.get("versions", {})
        self.slow_versions: dict[str, str] = saved.get("slow_versions", {})
        self.inputs: dict[str, dict[str, Result]] = {
            name: {case: Result.from_json(result) for case, result in cases.items()}
            for name, cases in saved.get("inputs", {}).items()
        }

    def get(self, given: Input, case: Case) -> Result | None:
        return self.inputs.get(given.name, {}).get(case.name)

    def add(self, given: Input, case: Case, result: Result) -> None:
        """Saves a result, once it agrees with every other parse of the input."""
        cases = self.inputs.setdefault(given.name, {})
        for name, other in cases.items():
            for fact in ("phrases", "rightmost_distances"):
                ours, theirs = getattr(result, fact), getattr(other, fact)
                if None not in (ours, theirs) and ours != theirs:
                    raise RuntimeError(f"{fact}: {ours}, but `{name}` gave {theirs}")
        cases[case.name] = result
        self.save()

    def forget(self, given: Input, case: Case) -> None:
        self.inputs.get(given.name, {}).pop(case.name, None)

    def save(self) -> None:
        write_json(self.path, {name: it for name, it in vars(self).items() if name != "path"})


def write_json(path: Path, content: object) -> None:
    partial = path.with_suffix(".part")
    partial.write_text(json.dumps(content, default=asdict, indent=1))
    partial.replace(path)
