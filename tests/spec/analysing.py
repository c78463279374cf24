"""Runs CrossHair on the first paths of each contract and example in a package of the spec.

`python -m tests.spec.analysing PACKAGE` prints a line for each shortfall, then a count. It needs
a process of its own, as the spec is ready for analysis only if CrossHair was loaded first.
"""

import inspect
import sys

from crosshair.core_and_libs import MessageType, analyze_function, run_checkables
from crosshair.options import AnalysisOptionSet

from justact_spec._samples import modules

QUIET = (MessageType.CONFIRMED, MessageType.CANNOT_CONFIRM)
LIMITS = AnalysisOptionSet(max_iterations=25, per_condition_timeout=1)


def main(package):
    functions = [
        function
        for module in modules()
        if module.__name__.split(".")[1] == package
        for _, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and hasattr(function, "__postconditions__")
    ]
    for function in functions:
        messages = run_checkables(analyze_function(function, LIMITS))
        if not messages:
            print(f"{function.__name__}: CrossHair skips its contracts")
        for message in [each for each in messages if each.state not in QUIET]:
            print(f"{function.__name__}: {message.message}")
    print(f"{len(functions)} functions")


if __name__ == "__main__":
    main(*sys.argv[1:])
