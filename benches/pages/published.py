"""What the pages keep from their last version: the slow peers' figures, where this run has none. Never lzc's own."""

import cases
from kinds import program_of
from machine import first_match
from pages.markdown import ABSENT, EARLIER, Table, code, part_of
from results import Results

SLOW_PEERS = [*cases.SLOW_PEERS, cases.SLOW_PATCH]
KEPT_ROWS = {code(peer.name) for peer in (*SLOW_PEERS, cases.KKP3)}
EARLIER_RUNS = f"Figures marked {EARLIER} are from an earlier run, on: "
SIZE_COLUMNS = ("MB", "bytes")


class Published:
    def __init__(self, text: str, results: Results) -> None:
        self.text, self.results = text, results
        self.hardware_before = first_match(r"Hardware: (.*)\.\n", text)
        self.earlier_hardware: set[str] = set()

    def complete(self, tables: dict[str, Table]) -> dict[str, Table]:
        for name, table in tables.items():
            before = Table.parse(part_of(self.text, name))
            for label in KEPT_ROWS & table.rows.keys() & before.rows.keys():
                for column in before.rows[label].keys() - table.rows[label].keys():
                    cell, is_size = before.rows[label][column], name == "ratios" or column.endswith(SIZE_COLUMNS)
                    table.rows[label][column] = cell if is_size else self.marked(cell)
        return tables

    def marked(self, cell: str) -> str:
        """A time or a peak, unlike a size, depends on the machine, which the page must then name."""
        if cell.endswith(EARLIER):
            self.earlier_hardware |= {*first_match(rf"{EARLIER_RUNS}(.*)\.\n", self.text).split("; ")}
            return cell
        self.earlier_hardware.add(self.hardware_before)
        return cell + EARLIER

    def machine(self) -> str:
        before = first_match(r"Slow peers: (.*)\.\n", part_of(self.text, "machine"))
        slow = {program: version for program, _, version in (it.partition(" ") for it in before.split(", "))}
        slow |= self.results.slow_versions
        programs = dict.fromkeys(map(program_of, SLOW_PEERS))
        lines = [
            f"Hardware: {self.results.hardware or self.hardware_before or ABSENT}.",
            f"Versions: {listed(self.results.versions)}.",
            f"Slow peers: {listed({program: slow[program] for program in programs if program in slow})}.",
        ]
        if self.earlier_hardware:
            lines.append(f"{EARLIER_RUNS}{'; '.join(sorted(self.earlier_hardware))}.")
        return "\n".join(lines)


def listed(versions: dict[str, str]) -> str:
    return ", ".join(f"{program} {version}" for program, version in versions.items()) or ABSENT
