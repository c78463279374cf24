"""Putting one fault into a temporary copy of the spec and the implementation."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import justact
import justact_spec

PACKAGES = {package.__name__: Path(package.__path__[0]) for package in (justact, justact_spec)}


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

    @contextmanager
    def planted(self) -> Iterator[Path]:
        """A folder that holds both packages, with the fault."""
        with TemporaryDirectory(prefix="justact-mutant-") as folder:
            root = Path(folder).resolve()
            for name, package in PACKAGES.items():
                shutil.copytree(package, root / name)
            (root / self.file).write_text(self.mutated_source(), "utf-8")
            yield root
