"""That the spec and the Coq development define the same names in the same places.

Only names are compared. That twins mean the same is for the reader and the differential tests.
"""

import ast
from collections.abc import Iterator
from pathlib import Path

import justact_spec
from justact_proofs.coq.project import Project

SPEC = Path(justact_spec.__file__).parent

WITHOUT_TWIN = {
    "Framework.Ontology.Agent": "in Coq a type parameter, like M, P and F",
    "Slick.Syntax.as_atom": "in Python a fact already is an atom",
    "Slick.Matching.matches": "the loop in `instances`",
    "Slick.Semantics.gamma_turn": "the body of the loop in `gamma`",
    "Slick.Semantics.model_turn": "the body of the loop in `model`",
    "Slick.Semantics.fuel": "Python's loops need not be seen to end",
    "Ledger.Entries.at": "a keyword in Coq, where it is `at_`",
    "Ledger.Entries.at_": "`at` in Python",
}
PYTHON_ONLY = {
    "Slick.Reader": "Coq's model starts at syntax trees",
    "Slick.Characters": "Coq's model starts at syntax trees, and takes any names",
    "Ledger.Dialect": "Coq's ledger takes any dialect",
}

_DEFINITIONS = ("def", "ind", "rec", "ax")
_PARTS = ("constr", "proj")


def _names(statements: list[ast.stmt]) -> dict[str, list[str]]:
    """The public names that the statements define, each with its members if it is a class."""
    names: dict[str, list[str]] = {}
    for statement in statements:
        match statement:
            case ast.Assign(value=ast.Call(func=ast.Name("TypeVar"))):
                pass
            case ast.ClassDef(name=name, body=body):
                names[name] = list(_names(body))
            case (
                ast.FunctionDef(name=name)
                | ast.AnnAssign(target=ast.Name(name))
                | ast.Assign(targets=[ast.Name(name)])
            ):
                names[name] = []
    return {name: members for name, members in names.items() if not name.startswith("_")}


def _mismatches(project: Project, module: str, path: Path) -> Iterator[tuple[str, str]]:
    """Each name that only one side defines, with the language in which it is missing."""
    python = _names(ast.parse(path.read_text("utf-8")).body)
    coq = {
        name: kind
        for kind, name, _ in project.declarations(module)
        if kind in _DEFINITIONS + _PARTS
    }
    # Where a class is a constructor or an instance in Coq, its members have no names of their own.
    members = [m for name, inside in python.items() if coq.get(name) == "rec" for m in inside]
    in_python = [*python, *members]
    yield from ((name, "Coq") for name in in_python if name not in coq)
    for name, kind in coq.items():
        if kind in (*_DEFINITIONS, "proj") and name not in in_python:
            yield name, "Python"


def missing_twins(project: Project, spec: Path = SPEC) -> Iterator[str]:
    paths = {
        ".".join(part.capitalize() for part in path.relative_to(spec).with_suffix("").parts): path
        for path in sorted(spec.rglob("*.py"))
        if not any(part.startswith("_") for part in path.relative_to(spec).parts)
        and path.stem != "examples"
    }
    packages = {module.partition(".")[0] for module in paths}
    mirrored = {module for module in project.modules() if module.partition(".")[0] in packages}
    for module in sorted(mirrored ^ (paths.keys() - PYTHON_ONLY.keys())):
        yield f"the module {module} has no twin in {'Coq' if module in paths else 'Python'}"
    alone = {
        f"{module}.{name}": language
        for module in sorted(mirrored & paths.keys())
        for name, language in _mismatches(project, module, paths[module])
    }
    for name, language in alone.items():
        if name not in WITHOUT_TWIN:
            yield f"{name} has no twin in {language}"
    for name in sorted(WITHOUT_TWIN.keys() - alone.keys()):
        yield f"{name} is excused from having a twin, but needs no excuse"
