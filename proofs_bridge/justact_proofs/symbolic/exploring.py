"""CrossHair on a claim that has no harness: the framework's parameters become a few integers."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Any, TypeVar, get_args, get_origin

from crosshair.core import deep_realize, explore_paths, proxy_for_type
from crosshair.options import DEFAULT_OPTIONS, AnalysisOptionSet
from crosshair.statespace import RootNode, context_statespace
from crosshair.tracers import NoTracing
from icontract import _checkers

from justact_proofs.symbolic.terms import Composed, Oracle
from justact_spec.framework import ontology
from justact_spec.runtime import configs

PATHS, SECONDS = 200, 5


@cache
def _load() -> None:
    """Loading all of CrossHair turns every contract in the process off, so they are put back."""
    checkers = dict(vars(_checkers))
    import_module("crosshair.core_and_libs")
    vars(_checkers).update(checkers)


def _any(kind: type) -> Any:
    with NoTracing():  # type: ignore[no-untyped-call]
        return proxy_for_type(kind, "value" + context_statespace().uniq())  # type: ignore[no-untyped-call]


def _few(make: Callable[[], Any], most: int) -> tuple[Any, ...]:
    return (make(), *_few(make, most - 1)) if most and _any(bool) else ()


def _number() -> Any:
    return _any(int)


def _action() -> Composed:
    return Composed(_number(), _number(), _few(_number, 1))


def _config() -> configs.Config[int]:
    return configs.Config(_few(_action, 1), _few(_number, 2), _few(_number, 1))


_MAKERS: Mapping[object, Callable[[], Any]] = {
    **dict.fromkeys((int, ontology.M), _number),
    **dict.fromkeys((ontology.Action, configs.ComposedAction), _action),
    **dict.fromkeys((ontology.Config, configs.Config), _config),
    bool: lambda: _any(bool),
    str: lambda: _any(str),
    ontology.Language: lambda: Oracle(_any(bool), _any(bool)),
}


def _maker(hint: Any) -> Callable[[], Any] | None:
    """Integers cannot stand for messages of a given type."""
    is_generic = all(isinstance(part, TypeVar) for part in get_args(hint))
    return _MAKERS.get(get_origin(hint) or hint) if is_generic else None


def explore(
    holds: Callable[..., bool], hints: Mapping[str, Any]
) -> tuple[str, dict[str, Any] | None]:
    """What was tried, in words, and the arguments of a counterexample if there is one."""
    makers = {name: maker for name, hint in hints.items() if (maker := _maker(hint))}
    if beyond := [name for name in hints if name not in makers]:
        return f"not run, as it cannot make `{beyond[0]}` symbolic", None
    _load()
    ended: list[bool] = []
    found: list[dict[str, Any]] = []

    def path(_: object) -> None:
        case = {name: make() for name, make in makers.items()}
        if not holds(**case):
            found.append(deep_realize(case))

    def at_end(
        _space: Any, _before: Any, _after: Any, _result: Any, error: Any, _stack: Any
    ) -> bool:
        ended.append(error is None)
        return bool(found)

    limits = AnalysisOptionSet(
        max_iterations=PATHS, max_uninteresting_iterations=PATHS, per_condition_timeout=SECONDS
    )
    explore_paths(path, inspect.Signature(), DEFAULT_OPTIONS.overlay(limits), RootNode(), at_end)
    raised = f", and {ended.count(False)} on which the claim raised an error" * (not all(ended))
    return f"{sum(ended)} paths{raised}", found[0] if found else None
