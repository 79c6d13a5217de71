"""The programs that are measured, with their exact command lines."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parser:
    """A program that takes a file and prints JSON with the number of phrases."""

    command: str
    # Tells apart two results of one command.
    note: str = ""

    @property
    def name(self) -> str:
        return f"{self.command} ({self.note})" if self.note else self.command

    @property
    def bytes_per_byte(self) -> int:
        """About how much memory it takes."""
        if self.command == KKP3.command:
            return 13
        return 9 if "suffix-array" in self.command else 4


@dataclass(frozen=True)
class Codec:
    """A compressor. Each command takes a file and writes to standard output."""

    name: str
    command: str
    decompress: str


@dataclass(frozen=True)
class Decoding:
    """A compressor's decoder once more, on the archive that was kept of its own run."""

    codec: Codec

    @property
    def name(self) -> str:
        return f"decoding {self.codec.name}"

    @property
    def command(self) -> str:
        return self.codec.decompress


Case = Parser | Codec | Decoding


def engine(name: str, options: str = "") -> Parser:
    return Parser(f"lzc stats --json --engine {name} {options}".strip())


def rightmost(name: str, method: str) -> Parser:
    return engine(name, f"--rightmost --rightmost-method {method}")


def sweep_once(name: str) -> Parser:
    return Parser(rightmost(name, "sweep").command, "beside split")


def level(number: int) -> Codec:
    return Codec(f"lzc -{number}", f"lzc -c -{number}", "lzc -dc")


ENGINES = ("compact", "suffix-array")
METHODS = ("sweep", "split")
KKP3 = Parser("kkp3")
KKP3_ONCE = Parser("kkp3", "beside one thread")
GZIP = Codec("gzip -6", "gzip -c -n -6", "gzip -dc")
ZSTD_FAST = Codec("zstd -3 --long=31", "zstd -qc -3 --long=31", "zstd -qdc --long=31")
ZSTD_BEST = Codec("zstd -22 --long=31", "zstd -qc --ultra -22 --long=31", "zstd -qdc --long=31")
XZ = Codec("xz -9e 1GiB", "xz -c -T1 --lzma2=preset=9e,dict=1GiB", "xz -dc")
LRZIP = Codec("lrzip", "lrzip -Q -o -", "lrzip -Q -d -o -")

LEVELS = [level(number) for number in (1, 2, 3, 6, 7, 8, 9)]
PEERS = [GZIP, ZSTD_FAST, ZSTD_BEST, XZ, LRZIP]
# These two decode about equally fast, but minutes of compression lie between their first decodings.
DECODINGS: list[Case] = [Decoding(level(9)), Decoding(XZ)]

# What the hard inputs are run through, by the names in their table.
HARD_CASES: dict[str, Case] = {
    **{name: engine(name) for name in (*ENGINES, "backward-search")},
    **{f"{name}, {method}": rightmost(name, method) for name in ENGINES for method in METHODS},
    **{f"-{number}": level(number) for number in (1, 8, 9)},
}
