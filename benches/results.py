"""What has been measured. It is saved after every run, so the benchmark can be resumed or shown in part."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from cases import Case
from inputs import Input


@dataclass
class Result:
    """One program on one input. Sizes and peaks are in bytes."""

    size: int
    seconds: float
    peak: int
    rounds: int = 1
    # Parsers
    phrases: int | None = None
    rightmost_distances: int | None = None
    gamma: int | None = None
    delta: int | None = None
    phases: dict[str, float] = field(default_factory=dict)
    # Compressors
    compressed: int | None = None
    decode_seconds: float | None = None
    decode_peak: int | None = None
    window: int | None = None

    def total_seconds(self) -> float:
        return self.seconds + (self.decode_seconds or 0)


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        saved = json.loads(path.read_text()) if path.exists() else {"machine": {}, "inputs": {}}
        self.machine: dict[str, str] = saved["machine"]
        self.inputs: dict[str, dict[str, Result]] = {
            name: {case: Result(**result) for case, result in cases.items()} for name, cases in saved["inputs"].items()
        }

    def get(self, given: Input, case: Case) -> Result | None:
        return self.inputs.get(given.name, {}).get(case.name)

    def rounds(self, given: Input, case: Case) -> int:
        result = self.get(given, case)
        return result.rounds if result else 0

    def add(self, given: Input, case: Case, result: Result, keep_best: bool) -> None:
        """Saves a result, once it agrees with every other parse of the same input.

        With `keep_best` it joins the saved run of its case: the quicker one counts, with the higher peak.
        """
        cases = self.inputs.setdefault(given.name, {})
        for name, other in cases.items():
            for fact in ("phrases", "rightmost_distances"):
                ours, theirs = getattr(result, fact), getattr(other, fact)
                if (keep_best or name != case.name) and None not in (ours, theirs) and ours != theirs:
                    raise RuntimeError(f"{fact}: {ours}, but `{name}` gave {theirs}")
        if keep_best and (before := cases.get(case.name)):
            quicker = min(before, result, key=Result.total_seconds)
            result = replace(quicker, peak=max(before.peak, result.peak), rounds=before.rounds + 1)
        cases[case.name] = result
        self.save()

    def forget(self, given: Input, case: Case) -> None:
        self.inputs.get(given.name, {}).pop(case.name, None)
        self.save()

    def save(self) -> None:
        inputs = {name: {case: asdict(it) for case, it in cases.items()} for name, cases in self.inputs.items()}
        partial = self.path.with_suffix(".part")
        partial.write_text(json.dumps({"machine": self.machine, "inputs": inputs}, indent=1))
        partial.replace(self.path)
