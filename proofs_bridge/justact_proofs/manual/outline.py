"""A module's source, taken apart into prose, contracts and code."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_CONTRACTS = {"require": "requires", "ensure": "ensures"}


@dataclass(frozen=True)
class Definition:
    name: str
    prose: str
    contracts: list[tuple[str, str, str]]
    """Each with its kind, what it says in words, and its condition."""
    code: str


@dataclass(frozen=True)
class Module:
    name: str
    prose: str
    definitions: list[Definition]
    homes: dict[str, str]
    """For each name that the module can use, the module that defines it."""


def _contract(decorator: ast.expr) -> tuple[str, str, str] | None:
    match decorator:
        case ast.Call(ast.Name(name), [ast.Lambda(body=condition), *rest]) if name in _CONTRACTS:
            return (
                _CONTRACTS[name],
                ast.literal_eval(rest[0]) if rest else "",
                ast.unparse(condition),
            )
    return None


def _lines_of(node: ast.stmt | ast.expr) -> set[int]:
    return set(range(node.lineno, (node.end_lineno or node.lineno) + 1))


def _definition(lines: list[str], node: ast.stmt, following: ast.stmt | None) -> Definition | None:
    shown, prose, contracts = _lines_of(node), "", []
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            for decorator in node.decorator_list:
                if contract := _contract(decorator):
                    contracts.append(contract)
                else:
                    shown |= _lines_of(decorator)
            if prose := ast.get_docstring(node) or "":
                shown -= _lines_of(node.body[0])
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)):
            match following:
                case ast.Expr(ast.Constant(str(text))):
                    prose = text
        case _:
            return None
    code = "\n".join(lines[number - 1] for number in sorted(shown))
    return Definition(name, prose, contracts, code.replace(":\n\n", ":\n", 1))


def read_module(name: str, path: Path) -> Module:
    source = path.read_text("utf-8")
    tree, lines = ast.parse(source), source.split("\n")
    pairs = zip(tree.body, [*tree.body[1:], None], strict=False)
    definitions = [d for pair in pairs if (d := _definition(lines, *pair)) and d.name != "__all__"]
    homes = {
        alias.name: node.module or ""
        for node in tree.body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    homes |= {definition.name: name for definition in definitions}
    return Module(name, ast.get_docstring(tree) or "", definitions, homes)


def read_package(name: str, folder: Path) -> Iterator[Module]:
    """A package and all in it, in the order in which its docstring names its parts."""
    package = read_module(name, folder / "__init__.py")
    yield package
    parts = [
        p.stem
        for p in sorted(folder.iterdir())
        if not p.name.startswith("_") and (p.suffix == ".py" or (p / "__init__.py").exists())
    ]
    named = [part for part in re.findall(r"`(\w+)`", package.prose) if part in parts]
    for part in dict.fromkeys(named + parts):
        if (folder / part).is_dir():
            yield from read_package(f"{name}.{part}", folder / part)
        else:
            yield read_module(f"{name}.{part}", folder / f"{part}.py")
