"""The spec as syntax trees, and what each global name in it stands for."""

import ast
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NoReturn

PACKAGE = "justact_spec."

OUTSIDE = {"slick.reader", "slick.characters", "slick._unicode"}
"""The reader of text, with its table of characters. Coq's model starts at syntax trees."""

PRIMITIVES = {
    f"slick.values.{name}"
    for name in ("number", "instant", "duration", "MAX_DIGITS", "UNITS", "_DATE", "_TIME", "_ZONE")
}
"""Tested against their twins, and not translated."""


class UntranslatableError(Exception):
    """The spec has left the subset of Python that has a meaning in Coq."""


@dataclass(frozen=True)
class Global:
    """What a module defines under a name. It has no `home` if it is not the spec's."""

    path: str
    home: "Module | None" = None
    node: ast.stmt | None = None


def defined_by(node: ast.stmt) -> str | None:
    match node:
        case ast.FunctionDef(name) | ast.ClassDef(name):
            return name
        case ast.AnnAssign(ast.Name(name)) | ast.Assign([ast.Name(name)]):
            return name
    return None


def code(body: list[ast.stmt]) -> list[ast.stmt]:
    """The statements other than docstrings."""
    return [s for s in body if not (isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant))]


@dataclass(frozen=True, eq=False)
class Module:
    name: str
    """Such as `ledger.history`. Its twin is `Ledger.History`."""
    path: Path
    spec: dict[str, "Module"]

    @cached_property
    def body(self) -> list[ast.stmt]:
        return code(ast.parse(self.path.read_bytes(), self.path).body)

    @property
    def twin(self) -> str:
        return self.name.title()

    @cached_property
    def names(self) -> dict[str, str]:
        """Each global name, with its full path."""
        names: dict[str, str] = {}
        for node in self.body:
            match node:
                case ast.Import(aliases):
                    new = {a.asname or a.name: a.name for a in aliases}
                case ast.ImportFrom(str(source), aliases, 0):
                    source = source.removeprefix(PACKAGE)
                    new = {a.asname or a.name: f"{source}.{a.name}" for a in aliases}
                case _ if name := defined_by(node):
                    new = {name: f"{self.name}.{name}"}
                case _:
                    self.refuse(node, "keep to imports, functions, classes, aliases and constants")
            if new.keys() & {"*", *names}:
                self.refuse(node, "give each global name one meaning")
            names |= new
        return names

    def resolve(self, node: ast.expr) -> Global:
        """What a name such as `sourced` or `semantics.truth` stands for."""
        first, dot, rest = ast.unparse(node).partition(".")
        path = self.names.get(first, f"builtins.{first}") + dot + rest
        source, _, name = path.rpartition(".")
        home = self.spec.get(source)
        if home is None or path in PRIMITIVES:
            return Global(path)
        found = [each for each in home.body if defined_by(each) == name]
        return Global(path, home, found[0]) if found else self.refuse(node, "import it from home")

    def refuse(self, node: ast.AST, advice: str) -> NoReturn:
        text = ast.unparse(node).partition("\n")[0]
        place = f"{self.path}:{getattr(node, 'lineno', 1)}"
        raise UntranslatableError(f"{place}: `{text}` cannot be translated to Coq: {advice}")


def read(folder: Path) -> dict[str, Module]:
    """Every module of the spec, but for its examples, its samples and its lists of exports."""
    spec: dict[str, Module] = {}
    for path in sorted(folder.rglob("*.py")):
        name = ".".join(path.relative_to(folder).with_suffix("").parts)
        is_definitions = path.stem not in ("__init__", "examples")
        if (
            is_definitions
            and name not in OUTSIDE
            and not name.startswith(("_samples", "_contracts"))
        ):
            spec[name] = Module(name, path, spec)
    return spec
