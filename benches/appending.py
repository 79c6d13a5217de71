"""Measuring a store of versions that is given the releases of a tar, one run for each."""

import os
import tempfile
from pathlib import Path

import tars
from inputs import Input
from kinds import Appender
from measure import Runner
from process import NOWHERE, Cost, run
from results import Result
from tars import Place


def measure_appends(runner: Runner, case: Appender, given: Input) -> Result:
    series = runner.folder.path(given)
    releases = tars.releases(series)
    with tempfile.TemporaryDirectory(dir=runner.scratch) as folder:
        store, version, restored = (Path(folder, name) for name in ("store", "version", "restored"))
        # Borg would keep its cache in the home folder. That cache is not counted as part of its store.
        os.environ["BORG_BASE_DIR"] = folder

        def words(command: str, name: str = "") -> list[str]:
            return runner.programs.words(command, store=store, version=version, name=name)

        def append(release: Place) -> Cost:
            version.unlink(missing_ok=True)
            version.write_bytes(release.read(series))
            with version.open("rb") as text:
                return run(words(case.command, release.name), NOWHERE, text)

        def read(release: Place) -> Cost:
            cost = run(words(case.read, release.name), restored)
            if restored.read_bytes() != release.read(series):
                raise RuntimeError(f"{release.name} does not come back")
            return cost

        if case.create:
            run(words(case.create), NOWHERE)
        appends = [append(release) for release in releases]
        reads = [read(release) for release in (releases[0], releases[len(releases) // 2], releases[-1])]
        compressed = sum(file.stat().st_size for file in (store, *store.rglob("*")) if file.is_file())
    total = sum(cost.wall_seconds or 0 for cost in appends)
    return Result(series.stat().st_size, appends[-1], compressed=compressed, decoding=reads[-1], total_seconds=total)
