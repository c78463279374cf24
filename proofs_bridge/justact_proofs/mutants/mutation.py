"""One fault in the spec or the implementation. A worker imports it; no file is changed."""

from dataclasses import dataclass
from pathlib import Path

import justact
import justact_proofs
import justact_spec

PACKAGES = {
    package.__name__: Path(package.__path__[0])
    for package in (justact, justact_spec, justact_proofs)
}


class StaleMutant(Exception):
    """The code has changed, and the mutant no longer says where its fault goes."""


@dataclass(frozen=True)
class Mutant:
    """A fault, as one replacement of text, and the checks that must each catch it."""

    fault: str
    file: str
    old: str
    new: str
    caught_by: tuple[str, ...]
    counts_for: str = ""
    """A machine tries several theorems. This names the one to credit with the catch."""

    def mutated_source(self) -> str:
        package, _, path = self.file.partition("/")
        original = PACKAGES[package] / path
        source = original.read_text("utf-8") if original.is_file() else ""
        if (count := source.count(self.old)) != 1:
            raise StaleMutant(
                f"the mutant '{self.fault}' needs its text once in {self.file}, and finds it "
                f"{count} times. Update it in justact_proofs/mutants/. The text is:\n{self.old}"
            )
        return source.replace(self.old, self.new)
