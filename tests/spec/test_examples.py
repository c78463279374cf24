"""The spec's examples are true, and each slip in a definition makes one of them false."""

import inspect
import sys
from collections import defaultdict
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from types import CodeType

import pytest

import justact_spec
from justact_proofs.mutate.changes import excuses
from justact_proofs.mutate.slips import Slips

SPEC = Path(justact_spec.__file__).parent
SLIPS = Slips()
EXAMPLES = [
    function
    for path in sorted(SPEC.glob("*/examples.py"))
    for module in [import_module(f"justact_spec.{path.parent.name}.examples")]
    for function in vars(module).values()
    if inspect.isfunction(function) and function.__module__ == module.__name__
    if not inspect.signature(function).parameters
]


@cache
def examples_by_code():
    """For each function's code, the examples that run it."""
    found = defaultdict(dict)
    for example in EXAMPLES:
        sys.setprofile(lambda frame, *_, by=example: found[frame.f_code].setdefault(by))
        try:
            example()
        finally:
            sys.setprofile(None)
    return found


def functions_in(code):
    for inner in [each for each in code.co_consts if isinstance(each, CodeType)]:
        is_function = inner.co_flags & inspect.CO_OPTIMIZED
        yield from [inner] if is_function else functions_in(inner)


@contextmanager
def planted(slip):
    """The function with the slip has its changed code for all callers. Gives its own code."""
    name = slip.name.partition(":")[0]
    codes = [c for c in functions_in(compile(slip.source, slip.file, "exec")) if c.co_name == name]
    changed = [code for code in codes if code.co_firstlineno <= slip.line][-1]
    function = import_module(slip.file.removesuffix(".py").replace("/", "."))
    for part in changed.co_qualname.split("."):
        function = vars(function)[part]
    function = inspect.unwrap(getattr(function, "fget", function))
    own, function.__code__ = function.__code__, changed
    try:
        yield own
    finally:
        function.__code__ = own


def holds(example):
    try:
        return example()
    except Exception:
        return False


def is_shown(slip):
    reaching = examples_by_code()
    with planted(slip) as code:
        return not all(map(holds, reaching[code]))


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.__name__)
def test_an_example_is_true(example):
    assert example() is True


@pytest.mark.parametrize("file", SLIPS.sources)
def test_exactly_the_slips_without_an_excuse_are_shown(file):
    slips, excused = list(SLIPS.of(file)), excuses()
    harmless = [slip.name for slip in slips if (file, slip.name) in excused]
    assert [slip.name for slip in slips if not is_shown(slip)] == harmless


@pytest.mark.parametrize("file", SLIPS.sources)
def test_no_predicate_passes_for_a_constant(file):
    assert [slip.name for slip in SLIPS.constants(file) if not is_shown(slip)] == []
