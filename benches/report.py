"""The tables. Each part goes between the markers `<!-- begin NAME -->` and `<!-- end NAME -->` of the page."""

import re
from statistics import geometric_mean, median
from typing import Callable

from cases import ENGINES, GZIP, HARD_CASES, KKP3, KKP3_ONCE, LEVELS, METHODS, PEERS, XZ, ZSTD_BEST, ZSTD_FAST
from cases import Case, engine, level, rightmost, sweep_once
from inputs import MB, Input, Suite
from results import Results
from table import NotMeasured, Score, Table, markdown

MIB = 1 << 20
ALLOWANCE = 32 * MIB
BYTES, FINE = "{:,.0f}", "{:.3f}"

# The sizes of the exact parse under an ideal fitted code, with any sources and with rightmost ones: the entropy of
# bucketed fields per 8,192 copies, with three recent distances. They are keyed by the length of the corpus file.
ESTIMATES = {
    39_952_321: (10_702_880, 10_422_272),
    48_895_838: (9_533_717, 9_546_144),
    70_400_000: (5_758_420, 5_567_048),
    65_372_160: (13_527_371, 12_913_377),
    199_680_000: (5_546_402, 5_379_629),
    335_421_440: (30_331_554, 29_111_647),
}

Value = Callable[[Input], float]


def over(numerator: Value, denominator: Value) -> Value:
    return lambda given: numerator(given) / denominator(given)


def per(value: Value, unit: float) -> Value:
    return lambda given: value(given) / unit


def size_name(given: Input) -> str:
    return f"{(given.limit or 0) / MB:,g} MB"


class Report:
    def __init__(self, results: Results, inputs: Suite) -> None:
        self.results, self.inputs, self.score = results, inputs, Score()

    def of(self, case: Case, fact: str = "seconds") -> Value:
        """A field of the case's result, or the seconds of one of its phases."""

        def value(given: Input) -> float:
            result = self.results.get(given, case)
            found = {**result.phases, **vars(result)}.get(fact) if result else None
            if found is None:
                raise NotMeasured
            return float(found)

        return value

    def versus(self, case: Case, peer: Case, fact: str = "seconds") -> Value:
        """Where the two took turns, the median ratio of the rounds, since a round's runs meet about the same load."""

        def value(given: Input) -> float:
            ours, theirs = self.results.rounds(given, case), self.results.rounds(given, peer)
            if len(ours) == len(theirs) > 1:
                return float(median(getattr(our, fact) / getattr(their, fact) for our, their in zip(ours, theirs)))
            return self.of(case, fact)(given) / self.of(peer, fact)(given)

        return value

    def nanoseconds(self, case: Case, fact: str = "seconds") -> Value:
        return per(over(self.of(case, fact), self.of(case, "size")), 1e-9)

    def memory(self, case: Case) -> Value:
        """The peak, less the allowance, in bytes for each byte of input."""
        return lambda given: max(0, self.of(case, "peak")(given) - ALLOWANCE) / self.of(case, "size")(given)

    def table(self, title: str, givens: list[Input] | None = None) -> Table[Input]:
        return Table(self.score, title, {given.kind: given for given in givens or self.inputs.files})

    def machine(self) -> list[object]:
        return [markdown([["measured on", ""], *map(list, self.results.machine.items())])]

    def engines(self) -> list[object]:
        table = self.table("exact parse", [*self.inputs.files, self.inputs.dna])
        table.figure("bytes", self.of(KKP3, "size"), BYTES)
        table.figure("phrases", self.of(KKP3, "phrases"), BYTES)
        table.figure("KKP3 seconds", self.of(KKP3))
        table.figure("KKP3 memory", self.memory(KKP3))
        for name, most_time, most_memory in (("compact", 3, 3), ("suffix-array", 1.1, 9)):
            table.figure(f"{name} seconds", self.of(engine(name)))
            table.target(f"{name} time / KKP3", self.versus(engine(name), KKP3), most_time)
            table.figure(f"{name} on one thread, time / KKP3", self.versus(engine(name, "-T1"), KKP3_ONCE))
            table.target(f"{name} memory", self.memory(engine(name)), most_memory)
        four = self.table("four symbols", [self.inputs.dna])
        four.target("compact memory", self.memory(engine("compact")), 2.25)
        return [table, four]

    def phases(self) -> list[object]:
        table = self.table("seconds")
        cases = {"KKP3": KKP3, **{name: engine(name) for name in ENGINES}}
        cases |= {f"{name} rightmost": rightmost(name, "sweep") for name in ENGINES}
        for name, case in cases.items():
            for phase in ("reading", "indexing", "parsing", "rightmost")[: 4 if "rightmost" in name else 3]:
                table.figure(f"{name}: {phase}", self.of(case, phase))
        return [table]

    def rightmost(self) -> list[object]:
        times, peaks = (
            self.table("rightmost time"),
            self.table("rightmost memory", [*self.inputs.files, self.inputs.random]),
        )
        for name, most_memory in (("compact", 4), ("suffix-array", 13)):
            sweep, split = (rightmost(name, method) for method in METHODS)
            times.figure(f"{name}, sweep, seconds", self.of(sweep))
            times.target(f"{name}, sweep / any source", self.versus(sweep, engine(name)), 1.6)
            times.target(f"{name}, split / sweep", self.versus(split, sweep_once(name)), 3)
            for method in METHODS:
                peaks.target(f"{name}, {method}", self.memory(rightmost(name, method)), most_memory)
        return [times, peaks]

    def codes(self) -> list[object]:
        table = self.table("codes")
        any_source, nearest = engine("compact"), rightmost("compact", "sweep")
        for code in ("gamma", "delta"):
            table.figure(f"{code} bytes", self.of(any_source, code), BYTES)
            table.figure(f"{code} rightmost bytes", self.of(nearest, code), BYTES)
            table.target(f"{code} rightmost / any source", self.versus(nearest, any_source, code), 1, FINE, strict=True)
        sizes = [self.of(level(number), "compressed") for number in (6, 7)]
        table.figure("default bytes", sizes[0], BYTES)
        table.figure("default rightmost bytes", sizes[1], BYTES)
        table.target("default rightmost / any source", over(sizes[1], sizes[0]), 1.002, FINE)
        table.target("default / estimate", over(sizes[0], self.estimate(0)), 1.05, FINE)
        table.target("default rightmost / estimate", over(sizes[1], self.estimate(1)), 1.03, FINE)
        total = Table(self.score, "codes", {"all files": self.inputs.files})
        in_total = "default rightmost / any source, in total"
        total.target(
            in_total, lambda files: sum(map(sizes[1], files)) / sum(map(sizes[0], files)), 1, FINE, strict=True
        )
        return [table, total]

    def estimate(self, column: int) -> Value:
        def value(given: Input) -> float:
            if (size := int(self.of(level(6), "size")(given))) not in ESTIMATES:
                raise NotMeasured
            return ESTIMATES[size][column]

        return value

    def levels(self) -> list[object]:
        table = self.table("levels")
        for number, peer, most_size, most_time in ((1, ZSTD_FAST, 1, 2), (8, ZSTD_BEST, 1.02, 0.5), (9, XZ, 1, 0.5)):
            ours = level(number)
            table.target(f"-{number} size / {peer.name}", self.versus(ours, peer, "compressed"), most_size, FINE)
            table.target(f"-{number} compression time / {peer.name}", self.versus(ours, peer), most_time)
            table.target(f"-{number} decompression time / {peer.name}", self.versus(ours, peer, "decode_seconds"), 1.5)
        default = level(6)
        table.target(f"-6 size / {GZIP.name}", self.versus(default, GZIP, "compressed"), 1, FINE, strict=True)
        table.target(
            f"-6 decompression time / {ZSTD_FAST.name}", self.versus(default, ZSTD_FAST, "decode_seconds"), 1.25
        )
        peak, window = self.of(default, "decode_peak"), self.of(default, "window")
        table.target("-6 decompression peak - window, MiB", lambda it: (peak(it) - window(it)) / MIB, 32, "{:.1f}")
        mean, to_xz = (
            Table(self.score, "levels", {"all files": self.inputs.files}),
            self.versus(level(9), XZ, "compressed"),
        )
        mean.target(f"-9 size / {XZ.name}, geometric mean", lambda files: geometric_mean(map(to_xz, files)), 0.98, FINE)
        return [table, mean]

    def compressors(self) -> list[object]:
        tables: list[object] = []
        for title, fact, unit, style in (
            ("compressed bytes", "compressed", 1, BYTES),
            ("seconds to compress", "seconds", 1, "{:.2f}"),
            ("seconds to decompress", "decode_seconds", 1, FINE),
            ("peak MiB to compress", "peak", MIB, BYTES),
            ("peak MiB to decompress", "decode_peak", MIB, BYTES),
        ):
            tables.append(table := self.table(title))
            for codec in (*LEVELS, *PEERS):
                table.figure(codec.name, per(self.of(codec, fact), unit), style)
        return tables

    def scale(self) -> list[object]:
        table = Table(self.score, "ns per byte", {size_name(given): given for given in self.inputs.scale})
        cases: dict[str, Case] = {"KKP3": KKP3, **{name: engine(name) for name in ENGINES}, "-1": level(1)}
        for name, case in cases.items():
            table.figure(name, self.nanoseconds(case), "{:.1f}")
        return [table]

    def hard(self) -> list[object]:
        small, large = map(size_name, self.inputs.hard["random"])
        costs = Table(self.score, f"ns per byte at {large}", {kind: pair[1] for kind, pair in self.inputs.hard.items()})
        growth = Table(self.score, f"cost per byte, {large} / {small}", self.inputs.hard)
        for name, case in HARD_CASES.items():
            cost = self.nanoseconds(case)
            costs.figure(name, cost, "{:.1f}")
            growth.target(name, lambda pair: cost(pair[1]) / cost(pair[0]), 2)
        sizes = Table(self.score, "growth of random bytes, %", {size_name(it): it for it in self.inputs.hard["random"]})
        for number in (1, 8, 9):
            ratio = over(self.of(level(number), "compressed"), self.of(level(number), "size"))
            sizes.target(f"-{number}", lambda given: 100 * (ratio(given) - 1), 0.1, "{:.4f}", strict=True)
        return [costs, growth, sizes]

    def small(self) -> list[object]:
        given, ours = self.inputs.small, level(6)
        table = Table(self.score, "1 KB", {"compress": "", "decompress": "decode_"})
        for codec in (GZIP, ours):
            table.figure(f"{codec.name}, ms", lambda way: self.of(codec, f"{way}seconds")(given) * 1000)
        table.target("time / gzip", lambda way: self.versus(ours, GZIP, f"{way}seconds")(given), 3)
        table.target("peak MiB", lambda way: self.of(ours, f"{way}peak")(given) / MIB, 8, "{:.1f}")
        return [table]

    def summary(self) -> list[object]:
        """Comes last, when the other parts have been scored."""
        score = self.score
        missed = sum(len(row) - 2 for row in score.misses)
        count = f"Targets, one for each input: {score.met} met, {missed} missed, {score.unmeasured} not measured."
        rows = [[label, target, ", ".join(misses)] for label, target, *misses in score.misses]
        return [count, markdown([["missed", "target", "measured"], *rows])] if rows else [count]


def fill(page: str, results: Results, inputs: Suite) -> str:
    """The page with every part replaced, and its prose as it was."""
    report = Report(results, inputs)
    parts = (
        report.machine,
        report.engines,
        report.phases,
        report.rightmost,
        report.codes,
        report.levels,
        report.compressors,
        report.scale,
        report.hard,
        report.small,
        report.summary,
    )
    for part in parts:
        begin, end = f"<!-- begin {part.__name__} -->", f"<!-- end {part.__name__} -->"
        text = "\n\n".join([begin, *map(str, part()), end])
        page, count = re.subn(f"{begin}.*?{end}", lambda _: text, page, flags=re.DOTALL)
        if count == 0:
            raise SystemExit(f"the page lacks the markers {begin} and {end}")
    return page
