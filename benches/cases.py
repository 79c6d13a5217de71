"""The programs that are measured, with their exact command lines.

`released` is the lzc of the commit that `programs.py` names.
"""

from dataclasses import replace

from kinds import Appender, Batch, Case, Codec, Indexer, Parser, Part, Read

# The exact parse


def engine(name: str, options: str = "") -> Parser:
    bytes_per_byte = {"suffix-array": 9, "auto": 9, "prefix-free": 1}.get(name, 4)
    return Parser(f"{name} {options}".strip(), f"lzc stats --json --engine {name} {options}", bytes_per_byte)


def rightmost(name: str, method: str) -> Parser:
    return engine(name, f"--rightmost --rightmost-method {method}")


def as_released(parser: Parser) -> Parser:
    return replace(parser, name=f"released {parser.name}", command=parser.command.replace("lzc", "released", 1))


def capped(parser: Parser, memory: int) -> Parser:
    return replace(parser, name=f"{parser.name}, capped", command=f"{parser.command} --memory {memory}")


ENGINES = ("compact", "suffix-array")
METHODS = ("sweep", "split")
KKP3 = Parser("libsais + KKP3", "kkp3", 13)
PREFIX_FREE, AUTO = engine("prefix-free"), engine("auto")
COMPACT, COMPACT_RIGHTMOST = engine("compact"), engine("compact", "--rightmost")
RIGHTMOST = engine("auto", "--rightmost")
RIGHTMOST_PIPED = replace(RIGHTMOST, name=f"{RIGHTMOST.name}, piped", bytes_per_byte=1, piped=True)

# Compressors


def level(number: int, options: str = "", program: str = "lzc") -> Codec:
    name, command = f"{program} -{number} {options}".strip(), f"{program} -c -{number} {options}"
    return Codec(name, command, f"{program} -dc", threaded=True, bytes_per_byte=10 if number > 3 else 2)


def released(number: int) -> Codec:
    return level(number, program="released")


def zstd(number: int) -> Codec:
    options = f"-{number} -T0 --long=31"
    return Codec(f"zstd {options}", f"zstd -qc {options}", "zstd -qdc --long=31", threaded=True, bytes_per_byte=3)


def piped(codec: Codec, copies: int = 1) -> Codec:
    return replace(codec, name=f"{codec.name}, piped{f' {copies} times' * (copies > 1)}", piped_copies=copies)


def to_file(codec: Codec, decompress: str) -> Codec:
    return replace(codec, decompress=decompress, decodes_to_file=True)


def patch(number: int, options: str = "") -> Codec:
    return replace(to_file(level(number, options), "lzc -d --memory 64M"), patches=True)


def zstd_patch(number: int) -> Codec:
    return replace(to_file(zstd(number), "zstd -qd --long=31"), patches=True)


def batch(number: int) -> Batch:
    return Batch(f"lzc -{number}", f"lzc -r -{number}", "lzc -dc", ".lzc")


def seekable(number: int) -> Codec:
    return level(number, "--seekable")


LEVELS = [level(number) for number in range(1, 10)]
DEFAULT = level(6)
NO_UNWRAP, NO_ORIENT = level(1, "--no-unwrap"), level(1, "--no-orient")
INFLATE, INFLATE_PATCH = level(6, "--inflate"), patch(6, "--inflate")
DEFAULT_PATCH, BEST_PATCH = patch(6), patch(9, "--memory 4G")
IN_400M = {number: level(number, "--memory 400M") for number in (1, 9)}
ONE_PIPED, TEN_PIPED = piped(level(1)), piped(level(1), 10)

ALL_IN_MEMORY = to_file(level(3, "--window all --memory 4G"), "lzc -d --memory 4G")
ALL_FROM_FILE = to_file(level(3, "--window all --memory 256M"), "lzc -d --memory 128M")
ALL_FROM_PIPE = piped(ALL_FROM_FILE)

ZSTD_LEVELS = [zstd(number) for number in (1, 3, 6, 9, 12, 15)]
GZIP = Codec("gzip -6", "gzip -c -n -6", "gzip -dc", bytes_per_byte=0)
GZIP_BATCH = Batch("gzip -6", "gzip -rk -n -6", "gzip -dc", ".gz")
ZSTD_USUAL = Codec("zstd -19 -T0 --long", "zstd -qc -19 -T0 --long", "zstd -qdc", threaded=True)
ZSTD_BEST = Codec("zstd -22 --long=31", "zstd -qc -T1 --ultra -22 --long=31", "zstd -qdc --long=31")
XZ_USUAL = Codec("xz -6 -T0", "xz -c -6 -T0", "xz -dc -T0", threaded=True)
XZ_BEST = Codec("xz -9e 1GiB", "xz -c -T1 --lzma2=preset=9e,dict=1GiB", "xz -dc")
BZIP3 = Codec("bzip3 -b 64", "bzip3 -c -b 64", "bzip3 -dc")
LRZIP = Codec("lrzip", "lrzip -Q -o -", "lrzip -Q -d -o -", threaded=True)
SLOW_PEERS = [ZSTD_USUAL, ZSTD_BEST, GZIP, XZ_USUAL, XZ_BEST, BZIP3, LRZIP]
SLOW_PATCH = replace(zstd_patch(19), name="zstd -19 --long=31", command="zstd -qc -T1 -19 --long=31", threaded=False)

# 32 copies of `inputs.SOME_ZEROS` are 2 GiB.
ZERO_PIPES = [piped(codec, 32) for codec in (level(1), DEFAULT, zstd(3))]

HARD_CASES: list[Case] = [
    *map(engine, (*ENGINES, "backward-search")),
    *(rightmost(name, method) for name in ENGINES for method in METHODS),
    *map(level, (1, 8, 9)),
]

# Reading an archive

SQUASHFS = Indexer("squashfs", "mksquashfs - {archive} -tar -quiet -no-progress -comp zstd -Xcompression-level 9")
BGZIP = Indexer("bgzip", "bgzip -c -@ {cores} -i -I {index}")
PLACES = 21


def lzc_range(maker: Codec, part: Part, times: int = PLACES) -> Read:
    return Read(maker, "lzc -d --range {offset}:{length} {archive}", part, times)


def lzc_entry(maker: Codec, times: int = PLACES) -> Read:
    return Read(maker, "lzc -d --entry {name} {archive}", Part.SMALL_FILE, times)


def bgzip_range(part: Part) -> Read:
    return Read(BGZIP, "bgzip -b {offset} -s {length} -I {index} {archive}", part, PLACES)


def released_test(maker: Codec) -> Read:
    return Read(maker, "released test {archive}", Part.NOTHING)


def own_test(maker: Codec) -> Read:
    options = "-qt --long=31" if maker.command.startswith("zstd") else "test"
    return Read(maker, f"{maker.command.split()[0]} {options} {{archive}}", Part.NOTHING)


def restored(maker: Codec) -> Read:
    return Read(maker, f"{maker.command.split()[0]} -d -o {{output}} {{archive}}", Part.ALL)


def reads_of(maker: Codec | Indexer) -> dict[Part, Read]:
    """How each program gets 4 KB, 1 MB and a small file, where it can."""
    if maker == SQUASHFS:
        reads = [Read(SQUASHFS, "sqfscat -no-wildcards {archive} {name}", Part.SMALL_FILE, PLACES)]
    elif isinstance(maker, Indexer):
        reads = [bgzip_range(Part.RANGE_4_KB), bgzip_range(Part.RANGE_1_MB)]
    elif "--seekable" in maker.command:
        reads = [lzc_range(maker, Part.RANGE_4_KB, 100), lzc_range(maker, Part.RANGE_1_MB), lzc_entry(maker, 100)]
    else:
        reads = [lzc_range(maker, Part.RANGE_4_KB), lzc_range(maker, Part.RANGE_1_MB), lzc_entry(maker, 3)]
    return {read.part: read for read in reads}


LAST_RELEASE = Read(released(6), "lzc -d --memory 256M --range {offset}:{length} {archive}", Part.LAST_RELEASE)
CAPPED_TEST = Read(released(6), "released test --memory 256M {archive}", Part.NOTHING)
LIST_ENTRIES = Read(seekable(6), "lzc list --entries {archive}", Part.NAMES)
LIST_BY_TAR = Read(seekable(6), "tar -I {lzc} -tf {archive}", Part.NAMES)

# Keeping versions

APPEND = Appender("lzc --append-to", "lzc --append-to {store} --name {name} {version}", "lzc -d --entry {name} {store}")
BORG = Appender(
    "borg, zstd -3",
    "borg create --compression zstd,3 {store}::{name} -",
    "borg extract --stdout {store}::{name}",
    create="borg init --encryption none {store}",
)
