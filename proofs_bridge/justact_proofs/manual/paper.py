"""The index in docs/paper.md, made from the `Paper:` lines in the spec and the theorems."""

import ast
import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from justact_proofs.coq.project import REFERENCE

_ROOT = REFERENCE.root.parent
_SPEC, _THEOREMS = _ROOT / "spec/justact_spec", _ROOT / "proofs_bridge/justact_proofs/theorems"
_CITATION = re.compile(r"Paper: (\w+) (\d+)\.(\d+)\.(.*)")
_OWN = "Not in the paper"


class Cited(NamedTuple):
    """`departure` says how the code differs from the print, if it does."""

    kind: str
    number: tuple[int, int]
    path: Path
    name: str
    departure: str


def _paragraphs() -> Iterator[tuple[Path, str, str]]:
    """Of each docstring, with the name that it describes. A module's has none."""
    for path in [*sorted(_SPEC.glob("[!_]*/[!_]*.py")), *sorted(_THEOREMS.glob("*.py"))]:
        tree = ast.parse(path.read_text("utf-8"))
        described = [
            (getattr(node, "name", ""), ast.get_docstring(node) or "")
            for node in ast.walk(tree)
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        ]
        for pair in pairwise(tree.body):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    described.append((name, text))
        for name, text in described:
            yield from ((path, name, " ".join(each.split())) for each in text.split("\n\n"))


def cited() -> list[Cited]:
    """In the paper's order. Its parameters and sections are numbered apart, and come last."""
    found = [
        Cited(match[1], (int(match[2]), int(match[3])), path, name, match[4].strip())
        for path, name, paragraph in _paragraphs()
        if (match := _CITATION.fullmatch(paragraph))
    ]
    return sorted(found, key=lambda c: (c.kind == "Section", c.kind == "Parameter", c.number))


def _link(path: Path, name: str) -> str:
    return f"[`{name or path.name}`](../{path.relative_to(_ROOT).as_posix()})"


def _twin(path: Path, name: str) -> str:
    module = f"{path.parent.name.capitalize()}.{path.stem.capitalize()}"
    twin = REFERENCE.source("Theorems" if path.parent == _THEOREMS else module)
    if not twin.is_file() or not re.search(rf"\b{name}\b", twin.read_text("utf-8")):
        return "none"
    return _link(twin, name)


def tables() -> list[list[list[str]]]:
    """What the paper has, and what it has not."""
    numbered = [["Paper", "Python", "Coq", "Departure from the print"]]
    for (kind, (section, number)), group in groupby(cited(), lambda each: each[:2]):
        places = list(group)
        numbered.append(
            [
                f"{kind} {section}.{number}",
                ", ".join(_link(each.path, each.name) for each in places),
                ", ".join(_twin(each.path, each.name) for each in places),
                " ".join(each.departure for each in places).strip(),
            ]
        )
    own = [
        [_link(path, name), _twin(path, name), paragraph]
        for path, name, paragraph in _paragraphs()
        if paragraph.startswith(_OWN)
    ]
    return [numbered, [["Python", "Coq", "This project's own"], *own]]
