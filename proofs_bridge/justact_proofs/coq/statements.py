"""What each theorem and each equivalence says, as Coq prints it, against the pinned list."""

import difflib
from collections.abc import Iterator, Mapping

from justact_proofs.coq.equivalences import owed
from justact_proofs.coq.project import Project

PINNED = "statements.txt"
_PRINTING = "Set Printing Width 100. Set Printing Depth 1000."


def _printed(project: Project, preamble: str, names: Mapping[str, str]) -> dict[str, str]:
    answers = project.ask(f"{preamble} {_PRINTING}", [f"Check @{n}" for n in names.values()])
    return {n: answer.partition(":")[2].strip() for n, answer in zip(names, answers, strict=True)}


def statements(project: Project) -> dict[str, str]:
    """The theorems and then the equivalences, each with all that its section assumes."""
    modules = [module for module in project.modules() if module.startswith("Equivalences.")]
    wanted = {name.replace(".", "_") for name in owed(project)}
    equivalences = {
        name: f"JustAct.{module}.{name}"
        for module in modules
        for _, name, _ in project.declarations(module)
        if name in wanted
    }
    theorems = {name: f"Theorems.{name}" for name in project.theorems()}
    words = "From JustAct Require Import Support.Prelude"
    python = f"{words} Python.Builtins. From JustAct Require {' '.join(modules)}."
    stated = _printed(project, f"{words} Theorems.", theorems)
    return stated | _printed(project, python, equivalences)


def pin(project: Project, stated: Mapping[str, str]) -> None:
    items = [f"{name}:\n       {statement}\n" for name, statement in stated.items()]
    (project.root / PINNED).write_text("\n".join(items).replace("\n     ", "\n"), "utf-8")


def changes(project: Project, stated: Mapping[str, str]) -> Iterator[str]:
    items = (project.root / PINNED).read_text("utf-8").split("\n\n")
    pinned = {name: text for name, _, text in (item.partition(":") for item in items)}
    for name in pinned | dict(stated):
        old, new = pinned.get(name, ""), stated.get(name, "")
        if old.split() != new.split():
            lines = difflib.ndiff(_lines(old), _lines(new))
            changed = "".join(f"\n  {line}" for line in lines if line[0] in "+-")
            yield f"{name} does not say what {PINNED} has. If you mean that, pass --pin.{changed}"


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.strip().splitlines()]
