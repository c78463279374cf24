"""The changes that cosmic-ray makes to a file, and the reasons why some need no check."""

import ast
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from justact_proofs.mutate.slips import PACKAGES, Change, source_of

# Of its comparisons and arithmetic, only the nearest slips. The others mostly crash at once.
_OPERATORS = re.compile(
    r"AddNot|NumberReplacer|ZeroIterationForLoop|Replace(True|False|And|Or|Break|Continue)With\w+"
    r"|\w+Operator_(Delete_Not|Add_Sub|Sub_Add|Eq_NotEq|NotEq_Eq|Is_IsNot|IsNot_Is)"
    r"|\w+Operator_(Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt)"
)
EXCUSES = Path(__file__).with_name("excuses.toml")


def files() -> list[str]:
    """The spec's private modules only serve CrossHair, and its examples are checks."""
    spec, core = PACKAGES["justact_spec"], PACKAGES["justact"] / "core"
    found = [path.relative_to(spec.parent) for path in spec.glob("[!_]*/[!_]*.py")]
    found += [path.relative_to(core.parents[1]) for path in core.glob("[!_]*.py")]
    return sorted(path.as_posix() for path in found if path.stem != "examples")


def _definitions(source: str) -> dict[int, str | None]:
    """The innermost one for each line. `None` marks contracts, decorators and base classes."""
    names: dict[int, str | None] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names |= dict.fromkeys(range(node.lineno, (node.end_lineno or 0) + 1), node.name)
            start = min([node.lineno, *(each.lineno for each in node.decorator_list)])
            names |= dict.fromkeys(range(start, node.lineno + isinstance(node, ast.ClassDef)))
    return names


def changes_to(file: str) -> Iterator[Change]:
    from cosmic_ray.ast import ast_nodes, get_ast
    from cosmic_ray.mutating import mutate_code
    from cosmic_ray.operators.provider import OperatorProvider

    source, provider, seen = source_of(file), OperatorProvider(), Counter[str]()
    nodes, names = list(ast_nodes(get_ast(source))), _definitions(source)
    for operator in [provider[name]() for name in provider if _OPERATORS.fullmatch(name)]:
        starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
        for occurrence, (line, _) in enumerate(starts):
            if (name := names.get(line, "module")) is not None:
                mutated = mutate_code(source, operator, occurrence)
                text = " ".join(mutated.splitlines()[line - 1].split())
                seen[name := f"{name}: {text}"] += 1
                yield Change(file, line, name + " (again)" * (seen[name] - 1), mutated)


def excuses() -> set[tuple[str, str]]:
    """The file and the name of each change by which no verdict can differ."""
    table = tomllib.loads(EXCUSES.read_text("utf-8"))
    return {(file, name) for file, reasons in table.items() for name in reasons}
