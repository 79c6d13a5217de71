"""The inputs, by name. `input_folder.py` makes them."""

from dataclasses import dataclass

import corpus
from gzip_writers import WRITERS

MB = 1_000_000


@dataclass(frozen=True)
class Input:
    """A corpus file, or a text made from the corpus or a rule, cut to `limit` bytes if there is one."""

    kind: str
    limit: int | None = None

    @property
    def name(self) -> str:
        return self.kind if self.limit is None else f"{self.kind}-{self.limit}"


FILES = [Input(name) for name in corpus.USUAL]
ENGLISH, GENOMES, JSON, RELEASES, BUILDS = map(Input, ("english", "genomes", "json", "releases", "builds"))
WITHOUT_STREAMS = [ENGLISH, GENOMES]
"""Some of the other files hold gzip members."""
SERIES, OLD, NEW, JOINED = map(Input, ("series", "old", "new", "old+new"))
MG1655, DH1 = Input("mg1655"), Input("dh1")

# Parts of `series`, each with the numbers of its first and last release.
SERIES_PARTS = {"release-20": (20, 20), "release-21": (21, 21), "first-20": (1, 20), "first-21": (1, 21)}
ONE_MORE_RELEASE, LONGER_SERIES = Input("release-21"), Input("first-21")
UPDATES = [ONE_MORE_RELEASE, LONGER_SERIES]

TARBALLS, ZIPS = Input("tarballs"), Input("zips")
# Single files of `tarballs`, by their place in it.
TARBALL_PARTS = {"typescript-5.0.4": 1, "typescript-5.1.3": 2}
OLD_TARBALL, NEW_TARBALL = map(Input, TARBALL_PARTS)
UNPACKED = {given: Input(f"{given.kind}-unpacked") for given in (TARBALLS, ZIPS, OLD_TARBALL, NEW_TARBALL)}
# What each writer of gzip is given, and what it makes of that.
SAMPLE = Input("binary", 30 * MB)
GZIPPED = {writer: Input(f"by-{writer.replace(' ', '')}") for writer in WRITERS}

# What a patch makes, and from what.
REFERENCES = {
    NEW: OLD,
    DH1: MG1655,
    ONE_MORE_RELEASE: Input("release-20"),
    LONGER_SERIES: Input("first-20"),
    NEW_TARBALL: OLD_TARBALL,
    UNPACKED[NEW_TARBALL]: UNPACKED[OLD_TARBALL],
}

FOUR_LETTERS, FOUR_AND_RARE, SIXTEEN_LETTERS = (Input(kind, 200 * MB) for kind in ("ACGT", "ACGT+N", "hex"))
ALPHABETS = [FOUR_AND_RARE, FOUR_LETTERS, SIXTEEN_LETTERS]

STRIPPED, MAILBOX = Input("stripped-genomes"), Input("mailbox")
SMALL = [Input(file.kind, limit) for file in FILES for limit in (1000, 32_000, MB)]
REGULAR = [Input(kind, MB) for kind in ("counter", "csv", "log", "integers")]
SMALL_FILES = Input("small-files")

INCOMPRESSIBLE = [Input(kind, 20 * MB) for kind in ("random", "jpeg", "zip")]
SOME_ZEROS, ZEROS, HOLES = Input("zeros", 64 << 20), Input("zeros", 200 * MB), Input("holes", 200 * MB)
# The sandwich is the bread, the filling and the bread again.
SANDWICH, BREAD, FILLING = Input("sandwich"), Input("random", MB), Input("english", MB)

RANDOM = Input("random", 50 * MB)
# The first two are `fib41` and `tm29` of the Pizza&Chili corpus.
DEGENERATE = [Input("fibonacci", 267_914_296), Input("thue-morse", 1 << 28), Input("zeros", 100 * MB), RANDOM]
HARD = {kind: (Input(kind, 10 * MB), Input(kind, 100 * MB)) for kind in ("zeros", "period", "fibonacci", "random")}
SCALE = [Input("mixed", size * MB) for size in (10, 100, 1000)]
