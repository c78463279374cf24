"""The mutants that show that each check can fail. A worker imports one; no file is changed."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from justact_proofs.mutate.slips import Slips, source_of

TABLE = Path(__file__).with_name("mutants.toml")
_slips = cache(Slips)


class StaleMutant(Exception):
    """The code has changed, and the mutant no longer says where its fault goes."""


@dataclass(frozen=True)
class Mutant:
    """The slip with the name `fault`, or else a replacement of `old` by `new`."""

    fault: str
    file: str
    old: str
    new: str
    caught_by: tuple[str, ...]
    counts_for: str = ""

    def mutated_source(self) -> str:
        source = source_of(self.file)
        if self.old:
            found = [source.replace(self.old, self.new)] * source.count(self.old)
        else:
            slips = [*_slips().of(self.file), *_slips().constants(self.file)]
            found = [slip.source for slip in slips if slip.name == self.fault]
        if len(found) != 1:
            raise StaleMutant(
                f"the mutant '{self.fault}' needs its text once in {self.file}, and finds it "
                f"{len(found)} times. Update it in {TABLE.name}.\n{self.old}"
            )
        return found[0]


def _mutant(
    fault: str, file: str, caught_by: Sequence[str], old: str = "", new: str = ""
) -> Mutant:
    checks, _, theorems = zip(*(each.partition(" for ") for each in caught_by), strict=True)
    return Mutant(fault, file, old, new, checks, max(theorems))


def _listed() -> Iterator[Mutant]:
    table = tomllib.loads(TABLE.read_text("utf-8"))
    for file, slips in table["generated"].items():
        yield from (_mutant(name, file, checks) for name, checks in slips.items())
    for file, faults in table["by_hand"].items():
        yield from (_mutant(name, file, **fields) for name, fields in faults.items())


MUTANTS = tuple(_listed())
