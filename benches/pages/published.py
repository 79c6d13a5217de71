"""What the pages keep from their last version: the slow peers' figures, where this run has none. Never lzc's own."""

import cases
from kinds import program_of
from machine import first_match
from pages.markdown import ABSENT, Table, code, part_of
from results import Results

SLOW_PEERS = [*cases.SLOW_PEERS, cases.SLOW_PATCH]


class Published:
    def __init__(self, text: str, results: Results) -> None:
        self.results = results
        self.hardware = results.hardware or first_match(r"Hardware: (.*)\.\n", text)
        # Figures from another machine cannot stand beside this one's.
        self.text = text if f"Hardware: {self.hardware}.\n" in text else ""

    def complete(self, tables: dict[str, Table]) -> dict[str, Table]:
        for name, table in tables.items():
            before = Table.parse(part_of(self.text, name))
            for label in {code(peer.name) for peer in SLOW_PEERS} & table.rows.keys() & before.rows.keys():
                table.rows[label] = before.rows[label] | table.rows[label]
        return tables

    def machine(self) -> str:
        before = first_match(r"Slow peers: (.*)\.\n", part_of(self.text, "machine"))
        slow = {program: version for program, _, version in (it.partition(" ") for it in before.split(", "))}
        slow |= self.results.slow_versions
        programs = dict.fromkeys(map(program_of, SLOW_PEERS))
        return "\n".join(
            [
                f"Hardware: {self.hardware or ABSENT}.",
                f"Versions: {listed(self.results.versions)}.",
                f"Slow peers: {listed({program: slow[program] for program in programs if program in slow})}.",
            ]
        )


def listed(versions: dict[str, str]) -> str:
    return ", ".join(f"{program} {version}" for program, version in versions.items()) or ABSENT
