"""The arguments on which CrossHair tries the spec's contracts. Loaded only while it runs.

By itself it can make no value of a protocol or a recursive type. A contract on a parameter of a new
type needs a line in one of the tables of `SAMPLES`.
"""

import inspect
import pkgutil
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from types import FunctionType, ModuleType
from typing import Any

from crosshair import NoTracing, register_type

import justact_spec
from justact_spec._samples import of_blame, of_duties, of_framework, of_ledger, of_slick
from justact_spec._samples.choices import Sample

SAMPLES = (
    of_framework.SAMPLES
    | of_slick.SAMPLES
    | of_ledger.SAMPLES
    | of_duties.SAMPLES
    | of_blame.SAMPLES
)
"""For a class of the spec, or an annotation as the spec writes it, how to make a value."""


def modules() -> list[ModuleType]:
    """All that the spec defines is in these."""
    found = pkgutil.walk_packages(justact_spec.__path__, "justact_spec.")
    return [import_module(each.name) for each in found if _is_definition(each.name)]


def register() -> None:
    """Makes the contracts ready for analysis."""
    types = {annotation: _registered(annotation, sample) for annotation, sample in SAMPLES.items()}
    for module in modules():
        for _, function in _functions(module):
            hints = function.__annotations__
            hints |= {parameter: types.get(hint, hint) for parameter, hint in hints.items()}
    _skip_contracts_of_callees()


def _functions(module: ModuleType) -> list[tuple[str, Any]]:
    """The functions of the spec that a module defines or imports."""
    found = inspect.getmembers(module, inspect.isfunction)
    return [(name, each) for name, each in found if _is_definition(each.__module__)]


def _is_definition(module: str) -> bool:
    return module.startswith("justact_spec.") and "._" not in module


def _registered(annotation: Any, sample: Sample) -> type:
    """CrossHair takes samples only for classes. An alias or a foreign class gets a stand-in."""
    is_ours = inspect.isclass(annotation) and _is_definition(annotation.__module__)
    registered: type = annotation if is_ours else type("Sample", (), {})
    register_type(registered, lambda make, *_: sample(make))
    return registered


def _untraced(example: Callable[[], object]) -> Callable[[], object]:
    """Without arguments nothing is symbolic, and tracing would only make it far slower."""

    def run() -> object:
        with NoTracing():  # type: ignore[no-untyped-call]
            return example()

    # CrossHair reports the place of the code that it is given.
    code = example.__code__
    run.__code__ = run.__code__.replace(
        co_filename=code.co_filename, co_firstlineno=code.co_firstlineno
    )
    return wraps(example)(run)


def _skip_contracts_of_callees() -> None:
    """Moves each body and each contract to a copy of its module's scope that has only bodies.

    A contract has its own analysis. Were CrossHair to check it for every caller too, a path would
    take ten times as long, and one on which it fails would be dropped in silence.
    """
    scopes = {module.__name__: dict(vars(module)) for module in modules()}

    @cache
    def moved(function: FunctionType) -> FunctionType:
        copy = FunctionType(
            function.__code__, scopes[function.__module__], closure=function.__closure__
        )
        copy.__defaults__, copy.__kwdefaults__ = function.__defaults__, function.__kwdefaults__
        copy.__annotations__ = function.__annotations__
        return copy

    bodies = [
        (m, name, f, moved(inspect.unwrap(f))) for m in modules() for name, f in _functions(m)
    ]
    for module, name, function, body in bodies:
        scopes[module.__name__][name] = body
        if not hasattr(function, "__postconditions__"):
            setattr(module, name, body)
        elif function.__module__ == module.__name__:
            function.__wrapped__ = body if body.__code__.co_argcount else _untraced(body)
            for contract in function.__postconditions__:
                contract.condition = moved(contract.condition)
