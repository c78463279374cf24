"""A folder laid out like `coq_reference/`: how to build it, and what it declares."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import justact_spec
from justact_proofs.coq.translator import sources
from justact_proofs.coq.translator.modules import Translation, translate

INSTALL = "On Debian 12: sudo apt-get install coq make"
_TOOLS = ("coqc", "coq_makefile", "make")

# A line of the index that Coq writes beside each compiled file: kind, byte range, module, name.
_INDEX_ENTRY = re.compile(r"^([a-z]+) \d+:(\d+) \S+ (\S+)$", re.MULTILINE)


class CoqError(Exception):
    """The spec cannot be translated, or Coq refused something."""


class Declaration(NamedTuple):
    kind: str
    """Coq's own label, such as `prf` for a theorem, `def`, `rec`, `proj` or `constr`."""
    name: str
    end: int
    """The offset in the source, in bytes, of the name's last character."""


@dataclass(frozen=True)
class Project:
    root: Path
    spec: Path = Path(justact_spec.__file__).parent

    @property
    def theories(self) -> Path:
        return self.root / "theories"

    def missing(self) -> str | None:
        """Why the project cannot be built here, and what to do about it."""
        if not (self.root / "_CoqProject").is_file():
            return "coq_reference/ is not here. It comes with a checkout of the source."
        absent = [tool for tool in _TOOLS if shutil.which(tool) is None]
        return f"Not installed: {', '.join(absent)}. {INSTALL}" if absent else None

    @cached_property
    def translations(self) -> list[Translation]:
        try:
            return [translate(module) for module in sources.read(self.spec).values()]
        except (sources.UntranslatableError, SyntaxError) as error:
            raise CoqError(str(error)) from None

    def build(self, target: str = "proofs") -> None:
        """Translate the spec, and bring a target of the project's Makefile up to date."""
        import fcntl  # Not on Windows, where `missing` must still work.

        # Two builds in one folder would overwrite each other's files.
        with (self.root / "Makefile").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            wanted = {self.source(f"Generated.{t.module.name}"): t.text for t in self.translations}
            for stale in set(self.theories.glob("Generated/**/*.v")) - wanted.keys():
                stale.unlink()
            for path, text in wanted.items():
                if not path.is_file() or path.read_text("utf-8") != text:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_text(text, "utf-8")
            run(["make", "--silent", "--jobs=2", target], self.root)

    def modules(self) -> list[str]:
        """The names of the files that the build compiles, such as `Slick.Syntax`."""
        listing = (self.root / "_CoqProject").read_text("utf-8")
        paths = re.findall(r"^theories/(\S+)\.v$", listing, re.MULTILINE)
        return [path.replace("/", ".") for path in paths]

    def source(self, module: str) -> Path:
        return self.theories.joinpath(*module.split(".")).with_suffix(".v")

    def declarations(self, module: str) -> list[Declaration]:
        """What Coq met when it compiled the module. A name in a comment is not among them."""
        index = self.source(module).with_suffix(".glob").read_text("utf-8")
        return [
            Declaration(kind, name, int(end)) for kind, end, name in _INDEX_ENTRY.findall(index)
        ]

    def theorems(self) -> list[str]:
        return [name for kind, name, _ in self.declarations("Theorems") if kind == "prf"]

    def ask(self, preamble: str, questions: Sequence[str]) -> list[str]:
        """What Coq prints for each command."""
        asked = [f'Redirect "{n}" {question}.' for n, question in enumerate(questions)]
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            (folder / "Questions.v").write_text("\n".join([preamble, *asked, ""]), "utf-8")
            run(["coqc", "-Q", str(self.theories), "JustAct", "Questions.v"], folder)
            return [(folder / f"{n}.out").read_text("utf-8").strip() for n in range(len(asked))]


def run(command: list[str], folder: Path) -> str:
    """The output of a tool that has to succeed."""
    # The flags of a `make` that started us, such as -i or -n, must not reach this one.
    environment = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "MFLAGS")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode != 0:
        raise CoqError(f"`{' '.join(command)}` failed in {folder}:\n{done.stderr or done.stdout}")
    return done.stdout


REFERENCE = Project(Path(__file__).resolve().parents[3] / "coq_reference")
