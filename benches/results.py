"""What has been measured. It is saved after every run, so the benchmark can be resumed or shown in part."""

import json
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from pathlib import Path

from cases import Case
from inputs import Input


@dataclass
class Result:
    """One program on one input. Sizes and peaks are in bytes."""

    size: int
    seconds: float
    peak: int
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
        self.inputs: dict[str, dict[str, list[Result]]] = {
            name: {case: [Result(**result) for result in rounds] for case, rounds in cases.items()}
            for name, cases in saved["inputs"].items()
        }

    def rounds(self, given: Input, case: Case) -> list[Result]:
        return self.inputs.get(given.name, {}).get(case.name, [])

    def get(self, given: Input, case: Case) -> Result | None:
        """The round of median time, with the highest peak of all."""
        rounds = sorted(self.rounds(given, case), key=Result.total_seconds)
        return replace(rounds[len(rounds) // 2], peak=max(it.peak for it in rounds)) if rounds else None

    def add(self, given: Input, case: Case, result: Result, turn: int) -> None:
        """Saves a result in place of the rounds from `turn` on, once it agrees with every other parse of the input."""
        cases = self.inputs.setdefault(given.name, {})
        earlier = cases.get(case.name, [])[:turn]
        for name, rounds in {**cases, case.name: earlier}.items():
            for other, fact in product(rounds, ("phrases", "rightmost_distances")):
                ours, theirs = getattr(result, fact), getattr(other, fact)
                if None not in (ours, theirs) and ours != theirs:
                    raise RuntimeError(f"{fact}: {ours}, but `{name}` gave {theirs}")
        cases[case.name] = [*earlier, result]
        self.save()

    def forget(self, given: Input, case: Case) -> None:
        self.inputs.get(given.name, {}).pop(case.name, None)
        self.save()

    def save(self) -> None:
        partial = self.path.with_suffix(".part")
        partial.write_text(json.dumps({"machine": self.machine, "inputs": self.inputs}, default=asdict, indent=1))
        partial.replace(self.path)
