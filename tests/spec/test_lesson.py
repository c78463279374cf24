"""What the spec's prose tells a newcomer is true."""

import ast
import doctest
import re
from pathlib import Path

import pytest

import justact_spec
from justact_proofs.registry import ENTRIES

SPEC = Path(justact_spec.__file__).parent
MODULES = sorted(path.relative_to(SPEC).as_posix() for path in SPEC.glob("[a-z]*/[a-z]*.py"))


def test_the_worked_example():
    results = doctest.testmod(justact_spec)
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize("module", MODULES)
def test_a_module_names_its_theorems(module):
    prose = ast.get_docstring(ast.parse((SPEC / module).read_text("utf-8")))
    named = re.findall(r"`(.*?)`", prose.partition("\n\nTheorems: ")[2])
    assert named, "end the module's docstring with: Theorems: `one`, `another`."
    assert set(named) <= {entry.name for entry in ENTRIES}
