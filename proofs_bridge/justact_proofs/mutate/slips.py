"""The slips that someone who edits a definition is likely to make, and that leave it well typed."""

import ast
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import justact
import justact_proofs
import justact_spec

PACKAGES = {
    package.__name__: Path(package.__path__[0])
    for package in (justact, justact_spec, justact_proofs)
}
_OPPOSITE = {"all": "any", "any": "all"}
_NEAREST: Mapping[type[ast.cmpop], ast.cmpop] = {
    ast.Lt: ast.LtE(),
    ast.LtE: ast.Lt(),
    ast.Gt: ast.GtE(),
    ast.GtE: ast.Gt(),
}


class Change(NamedTuple):
    """`name` is the definition and what changes in it, so that it outlives edits elsewhere."""

    file: str
    line: int
    name: str
    source: str

    @contextmanager
    def copied(self) -> Iterator[str]:
        """A folder for `PYTHONPATH`, with a copy of the package that has this change."""
        with TemporaryDirectory() as folder:
            package = self.file.partition("/")[0]
            shutil.copytree(PACKAGES[package], Path(folder, package))
            Path(folder, self.file).write_text(self.source, "utf-8")
            yield folder


def source_of(file: str) -> str:
    """Of a file such as `justact/core/ledger.py`. One that is gone is empty."""
    package, _, path = file.partition("/")
    return found.read_text("utf-8") if (found := PACKAGES[package] / path).is_file() else ""


def _within(function: ast.FunctionDef) -> Iterator[ast.AST]:
    """Its contracts are left out."""
    return (node for statement in function.body for node in ast.walk(statement))


def _signatures(function: ast.FunctionDef) -> set[tuple[str, ...]]:
    """Its parameters, by their names and by their types."""
    parameters = function.args.args
    types = [ast.unparse(each.annotation or each) for each in parameters]
    return {tuple(each.arg for each in parameters), tuple(types)}


class Slips:
    """Those of any file. The `sources` and the predicates are the spec's."""

    def __init__(self) -> None:
        spec = PACKAGES["justact_spec"]
        paths = [path for path in spec.glob("[!_]*/[!_]*.py") if path.stem != "examples"]
        self.sources = {
            path.relative_to(spec.parent).as_posix(): path.read_text("utf-8")
            for path in sorted(paths)
        }
        self._predicates: dict[str, tuple[str, ast.FunctionDef]] = {}
        self._uses: dict[str, set[str]] = {}
        for file, source in self.sources.items():
            for node in ast.parse(source).body:
                if isinstance(node, ast.FunctionDef):
                    self._uses[node.name] = {n.id for n in _within(node) if isinstance(n, ast.Name)}
                    if node.returns and ast.unparse(node.returns) == "bool":
                        self._predicates[node.name] = file, node

    def _rests_on(self, name: str) -> set[str]:
        reached = {name}
        while more := {used for each in reached for used in self._uses.get(each, ())} - reached:
            reached |= more
        return reached

    def _siblings(self, name: str, caller: str) -> Iterator[tuple[str, str]]:
        """The predicates that take the same arguments, each with an expression that finds it."""
        for other, (file, function) in self._predicates.items():
            alike = _signatures(function) & _signatures(self._predicates[name][1])
            if alike and other != name and caller not in self._rests_on(other):
                module = file.removesuffix(".py").replace("/", ".")
                yield other, f"__import__({module!r}, fromlist=['']).{other}"

    def _edits(self, node: ast.AST, caller: str) -> Iterator[tuple[ast.expr, str, str]]:
        """An expression, its replacement, and that in words."""
        match node:
            case ast.Call(ast.Name(name) as called) if name in _OPPOSITE:
                yield called, _OPPOSITE[name], f"{_OPPOSITE[name]} for {ast.unparse(node)}"
            case ast.Call(ast.Name(name) as called) if name in self._predicates:
                for other, found in self._siblings(name, caller):
                    yield called, found, f"{other} for {ast.unparse(node)}"
            case ast.Compare(left, operators, rest):
                for at, operator in enumerate(operators):
                    if nearest := _NEAREST.get(type(operator)):
                        changed = [*operators[:at], nearest, *operators[at + 1 :]]
                        text = ast.unparse(ast.Compare(left, changed, rest))
                        yield node, text, text
            case ast.BoolOp(operator, parts):
                neutral = str(isinstance(operator, ast.And))
                yield from ((part, neutral, f"without {ast.unparse(part)}") for part in parts)
            case ast.comprehension(ifs=parts):
                yield from ((part, "True", f"without if {ast.unparse(part)}") for part in parts)

    def of(self, file: str) -> Iterator[Change]:
        """`all` for `any`, `<` for `<=`, the reverse, a condition dropped, or a sibling called."""
        source, seen = source_of(file).encode(), Counter[str]()
        lines = source.splitlines(keepends=True)
        functions = [n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.FunctionDef)]
        for function in functions:
            edits = [e for node in _within(function) for e in self._edits(node, function.name)]
            for old, new, words in edits:
                start = len(b"".join(lines[: old.lineno - 1])) + old.col_offset
                end = len(b"".join(lines[: (old.end_lineno or 0) - 1])) + (old.end_col_offset or 0)
                seen[name := f"{function.name}: {words}"] += 1
                changed = source[:start] + new.encode() + source[end:]
                yield Change(
                    file, old.lineno, name + " (again)" * (seen[name] - 1), changed.decode()
                )

    def constants(self, file: str) -> Iterator[Change]:
        """Each predicate with the body `return True`, and with `return False`."""
        lines = source_of(file).split("\n")
        for name, (home, function) in self._predicates.items():
            for body in ("return True", "return False") if home == file else ():
                kept = lines[: function.body[0].lineno - 1], lines[function.end_lineno :]
                source = "\n".join([*kept[0], f"    {body}", *kept[1]])
                yield Change(file, function.lineno, f"{name}: {body}", source)
