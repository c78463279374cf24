"""What the spec's prose tells a newcomer is true."""

import ast
import doctest
import re
from importlib import import_module
from pathlib import Path

import pytest

import justact_spec
from justact_proofs.mutate.slips import Slips
from justact_proofs.registry import ENTRIES

SPEC = Path(justact_spec.__file__).parent
MODULES = sorted(Slips().sources)


@pytest.mark.parametrize("name", ["", ".ledger", ".slick.reader"])
def test_a_worked_example(name):
    results = doctest.testmod(import_module(f"justact_spec{name}"))
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize("module", MODULES)
def test_a_module_is_in_the_reading_order(module):
    path = SPEC.parent / module
    assert f"`{path.stem}`" in import_module(f"justact_spec.{path.parent.name}").__doc__


def test_contracts_take_fewer_lines_than_the_bodies():
    trees = [ast.parse(source) for source in Slips().sources.values()]
    functions = [node for t in trees for node in ast.walk(t) if isinstance(node, ast.FunctionDef)]
    contracts = [each for function in functions for each in function.decorator_list]
    bodies = [each for f in functions for each in f.body[bool(ast.get_docstring(f)) :]]
    on_top, below = (sum(n.end_lineno - n.lineno + 1 for n in ns) for ns in (contracts, bodies))
    assert on_top < below, "move the corners to examples.py"


@pytest.mark.parametrize("module", MODULES)
def test_a_module_names_its_theorems(module):
    prose = ast.get_docstring(ast.parse((SPEC.parent / module).read_text("utf-8")))
    named = re.findall(r"`(.*?)`", prose.partition("\n\nTheorems: ")[2])
    assert named, "end the module's docstring with: Theorems: `one`, `another`."
    assert set(named) <= {entry.name for entry in ENTRIES}
