"""What each theorem and each equivalence says, as Coq prints it, against the pinned list."""

import difflib
import re
from collections.abc import Iterator, Mapping

from justact_proofs.coq.equivalences import owed
from justact_proofs.coq.project import Project

PINNED = "statements.txt"
_PRELUDE = "From JustAct Require Import Support.Prelude"
_PRINTING = "Set Printing Width 100. Set Printing Depth 1000."


def _printed(project: Project, preamble: str, names: Mapping[str, str]) -> dict[str, str]:
    answers = project.ask(f"{preamble} {_PRINTING}", [f"Check @{n}" for n in names.values()])
    return {n: answer.partition(":")[2].strip() for n, answer in zip(names, answers, strict=True)}


def _words(project: Project, stated: Mapping[str, str]) -> dict[str, str]:
    """The definitions that the statements rest on, and that no equivalence ties to the Python."""
    modules = [m for m in project.modules() if m.startswith(("Support.", "Equivalences."))]
    names = [
        f"{module.partition('.')[2]}.{name}"
        for module in modules
        for kind, name, _ in project.declarations(module)
        if kind in ("def", "ind")
    ]
    preamble = f"{_PRELUDE}. From JustAct Require {' '.join(modules)}. {_PRINTING}"
    answers = project.ask(preamble, [f"Print {name}" for name in names])
    printed = {n: answer.partition("\n\n")[0] for n, answer in zip(names, answers, strict=True)}
    words: dict[str, str] = {}
    new = dict(stated)
    while new:
        used = set(re.findall(r"[\w.]+", " ".join(new.values())))
        left = [name for name in names if name not in words]
        new = {n: printed[n] for n in left if n in used or n.removeprefix("Prelude.") in used}
        words |= new
    return {name: words[name] for name in names if name in words}


def statements(project: Project) -> dict[str, str]:
    """The theorems and equivalences, with all that their sections assume, and their words."""
    modules = [module for module in project.modules() if module.startswith("Equivalences.")]
    wanted = {name.replace(".", "_") for name in owed(project)}
    equivalences = {
        name: f"JustAct.{module}.{name}"
        for module in modules
        for _, name, _ in project.declarations(module)
        if name in wanted
    }
    theorems = {name: f"Theorems.{name}" for name in project.theorems()}
    python = f"{_PRELUDE} Python.Builtins. From JustAct Require {' '.join(modules)}."
    stated = _printed(project, f"{_PRELUDE} Theorems.", theorems)
    stated |= _printed(project, python, equivalences)
    return stated | _words(project, stated)


def pin(project: Project, stated: Mapping[str, str]) -> None:
    items = [f"{name}:\n       {statement}\n" for name, statement in stated.items()]
    (project.root / PINNED).write_text("\n".join(items).replace("\n     ", "\n"), "utf-8")


def changes(project: Project, stated: Mapping[str, str]) -> Iterator[str]:
    path = project.root / PINNED
    if not path.is_file():
        yield f"{path} is missing. Restore it, or pass --pin."
        return
    items = path.read_text("utf-8-sig", "replace").split("\n\n")
    pinned = {name: text for name, _, text in (item.partition(":") for item in items)}
    for name in pinned | dict(stated):
        old, new = pinned.get(name, ""), stated.get(name, "")
        if old.split() != new.split():
            lines = difflib.ndiff(_lines(old), _lines(new))
            changed = "".join(f"\n  {line}" for line in lines if line[0] in "+-")
            yield f"{name} does not say what {PINNED} has. If you mean that, pass --pin.{changed}"


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.strip().splitlines()]
