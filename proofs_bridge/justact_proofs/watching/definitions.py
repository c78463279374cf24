"""The spec's contracts and examples, as checks with names such as `slick.matching.same`."""

import ast
import inspect
import os
import re
import shlex
import signal
import traceback
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from textwrap import fill, indent, shorten
from typing import Any, Literal, NamedTuple, TypeAlias

from justact_proofs.watching.loading import spec_folder

Status: TypeAlias = Literal["held", "refuted", "failed", "skipped"]
_EXAMPLE_SECONDS = 5


class Contracted(NamedTuple):
    """A function with an `@ensure`. It is read from the source, as only an analysis keeps those."""

    module: str
    node: ast.FunctionDef
    contracts: list[ast.Call]

    @property
    def is_example(self) -> bool:
        return not self.node.args.args

    def code(self) -> list[Any]:
        """The function, and the conditions of its contracts."""
        scope = vars(import_module(self.module))
        conditions = [eval(ast.unparse(each.args[0]), scope) for each in self.contracts]
        return [scope[self.node.name], *conditions]


@cache
def contracted() -> dict[str, Contracted]:
    found = {}
    for path in sorted(spec_folder().glob("[!_]*/[!_]*.py")):
        module = f"{path.parent.name}.{path.stem}"
        for node in ast.parse(path.read_text("utf-8"), path).body:
            if isinstance(node, ast.FunctionDef):
                calls = [each for each in node.decorator_list if isinstance(each, ast.Call)]
                if contracts := [call for call in calls if ast.unparse(call.func) == "ensure"]:
                    found[f"{module}.{node.name}"] = Contracted(
                        f"justact_spec.{module}", node, contracts
                    )
    return found


def again(check: str) -> str:
    return f"python -m justact_proofs --replay {shlex.quote(check)}"


def _never_ends(*_: object) -> None:
    raise TimeoutError(f"it has not ended after {_EXAMPLE_SECONDS} CPU-seconds")


def _fault_in_example(example: Callable[[], bool]) -> str | None:
    signal.signal(signal.SIGVTALRM, _never_ends)
    signal.setitimer(signal.ITIMER_VIRTUAL, _EXAMPLE_SECONDS)
    try:
        if example():
            return None
        what = "is false"
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        last = [each for each in frames if "justact_spec" in each.filename][-1]
        said = shorten(f"{type(error).__name__}: {error}", 200)
        what = f"fails in {last.name}, at {Path(last.filename).name}:{last.lineno}\n{said}"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    lines, start = inspect.getsourcelines(example)
    place = f"{os.path.relpath(inspect.getfile(example))}:{start + 1}"
    return f"{place}: this example {what}\n{indent(''.join(lines[1:]), '    ').rstrip()}"


def _fault_in_contract(function: Contracted, output: str) -> str | None:
    if not (found := re.search(r"^(.*):(\d+): error: (.*)", output, re.MULTILINE)):
        return None
    file, line, said = found.groups()
    broken = [
        each for each in function.contracts if each.lineno <= int(line) <= (each.end_lineno or 0)
    ]
    lines = [f"{os.path.relpath(file)}:{line}: {shorten(said, 400)}"]
    lines += [f"It claims: {ast.unparse(each.args[-1])}" for each in broken]
    return "\n".join(fill(each, 100) for each in lines)


def try_definition(check: str, seconds: float, crosshair: Callable[..., str]) -> tuple[Status, str]:
    """One process can try examples or contracts: for those, CrossHair must load the spec."""
    function = contracted()[check]
    if function.is_example:
        fault = _fault_in_example(function.code()[0])
    else:
        output = crosshair(f"--per_condition_timeout={seconds}", f"justact_spec.{check}")
        if (fault := _fault_in_contract(function, output)) is None and ": info: " not in output:
            return "skipped", output
    return ("held", "") if fault is None else ("refuted", f"{fault}\nTo replay: {again(check)}")
