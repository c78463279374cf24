"""A folder laid out like `coq_reference/`: how to build it, and what it declares."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple

INSTALL = "On Debian 12: sudo apt-get install coq make"
_TOOLS = ("coqc", "coq_makefile", "ocamlfind", "ocamlopt", "make")

# A line of the index that Coq writes beside each compiled file: kind, byte range, module, name.
_INDEX_ENTRY = re.compile(r"^([a-z]+) \d+:(\d+) \S+ (\S+)$", re.MULTILINE)


class CoqError(Exception):
    """A build failed, or Coq or the extracted model did not answer."""


class Declaration(NamedTuple):
    kind: str
    """Coq's own label, such as `prf` for a theorem, `def`, `rec`, `proj` or `constr`."""
    name: str
    end: int
    """The offset in the source, in bytes, of the name's last character."""


@dataclass(frozen=True)
class Project:
    root: Path

    @property
    def theories(self) -> Path:
        return self.root / "theories"

    def missing(self) -> str | None:
        """Why the project cannot be built here, and what to do about it."""
        if not (self.root / "_CoqProject").is_file():
            return "coq_reference/ is not here. It comes with a checkout of the source."
        absent = [tool for tool in _TOOLS if shutil.which(tool) is None]
        return f"Not installed: {', '.join(absent)}. {INSTALL}" if absent else None

    def build(self, target: str = "all") -> None:
        """Bring a target of the project's Makefile up to date."""
        import fcntl  # Not on Windows, where `missing` must still work.

        # Two builds in one folder would overwrite each other's files.
        with (self.root / "Makefile").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            run(["make", "--silent", target], self.root)

    @contextmanager
    def running(self, driver: str) -> Iterator[tuple[IO[str], IO[str]]]:
        """Build a driver, and give its input and its output while it runs."""
        self.build(driver)
        pipe = subprocess.PIPE
        process = subprocess.Popen([self.root / driver], stdin=pipe, stdout=pipe, text=True)
        assert process.stdin is not None and process.stdout is not None
        with suppress(BrokenPipeError), process:
            try:
                yield process.stdin, process.stdout
            finally:
                process.kill()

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


def run(command: list[str], folder: Path) -> str:
    """The output of a tool that has to succeed."""
    # The flags of a `make` that started us, such as -i or -n, must not reach this one.
    environment = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "MFLAGS")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode != 0:
        raise CoqError(f"`{' '.join(command)}` failed in {folder}:\n{done.stderr or done.stdout}")
    return done.stdout


REFERENCE = Project(Path(__file__).resolve().parents[3] / "coq_reference")
