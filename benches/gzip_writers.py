"""The programs whose gzip streams `--inflate` is measured on."""

import gzip
import subprocess
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable


@dataclass(frozen=True)
class Writer:
    compress: Callable[[bytes], bytes]
    # What has to be installed.
    program: str | None = None


def command(*words: str | Path) -> Writer:
    return Writer(lambda text: subprocess.check_output(words, input=text), str(words[0]))


GNU_GZIP, LIBDEFLATE = "GNU gzip", "libdeflate"
WRITERS: dict[str, Writer] = {
    GNU_GZIP: command("gzip", "-c", "-n", "-6"),
    "pigz": command("pigz", "-c", "-n", "-6"),
    "Go": command("go", "run", Path(__file__).parent / "peers" / "gzip.go"),
    LIBDEFLATE: command("libdeflate-gzip", "-c", "-6"),
    **{f"zlib -{level}": Writer(partial(gzip.compress, compresslevel=level, mtime=0)) for level in range(1, 10)},
}
