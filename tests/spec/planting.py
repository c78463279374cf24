"""Runs CrossHair on the spec's contracts: as they are, and with a constant for each predicate.

`python -m tests.spec.planting PACKAGE` prints a line for each shortfall, and then a count. It needs
a process of its own, as the spec is ready for analysis only if CrossHair was loaded first.
"""

import inspect
import sys
from contextlib import contextmanager

from crosshair.core_and_libs import MessageType, analyze_function, run_checkables
from crosshair.options import AnalysisOptionSet

from justact_spec._samples import modules
from justact_spec.framework.growth import growing
from justact_spec.framework.ontology import agreed, enacted, stated
from justact_spec.framework.permission import sourced, weak_based

# These only look into a collection. A contract of their own could but repeat that.
PINNED_BY_CALLER = {stated: sourced, enacted: growing, agreed: weak_based}
QUIET = (MessageType.CONFIRMED, MessageType.CANNOT_CONFIRM)


def analysis(function, **limits):
    """What `crosshair check` finds on its first paths, one contract after another."""
    for contract in analyze_function(function, AnalysisOptionSet(**limits)):
        yield from run_checkables([contract])


@contextmanager
def planted(function, constant):
    """The function returns the constant to all its callers, and keeps its contracts."""
    body = inspect.unwrap(function)
    code = body.__code__
    body.__code__ = eval(
        f"lambda {', '.join(inspect.signature(body).parameters)}: {constant}"
    ).__code__
    try:
        yield
    finally:
        body.__code__ = code


def is_refuted(function):
    return any(
        message.state == MessageType.POST_FAIL
        for paths in (20, 200)
        for message in analysis(function, max_iterations=paths)
    )


def shortfalls(function):
    name = function.__name__
    if hasattr(function, "__postconditions__"):
        messages = list(analysis(function, max_iterations=25, per_condition_timeout=1))
        if not messages:
            yield f"{name}: CrossHair skips its contracts"
        yield from (f"{name}: {each.message}" for each in messages if each.state not in QUIET)
    if function.__annotations__.get("return") in (bool, "bool"):
        for constant in (True, False):
            with planted(function, constant):
                if not is_refuted(PINNED_BY_CALLER.get(function, function)):
                    yield f"{name}: no contract refutes `return {constant}`"


def main(package):
    functions = [
        function
        for module in modules()
        if module.__name__.split(".")[1] == package
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and not name.startswith("_")
    ]
    for function in functions:
        for shortfall in shortfalls(function):
            print(shortfall, flush=True)
    print(f"{len(functions)} functions")


if __name__ == "__main__":
    main(*sys.argv[1:])
