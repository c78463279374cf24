"""Which checks depend on which definitions, found by following the names in their code."""

import inspect
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, get_args, get_origin


def _is_ours(value: object) -> bool:
    return str(getattr(value, "__module__", "")).startswith("justact")


def _names(code: CodeType) -> set[str]:
    inner = [_names(each) for each in code.co_consts if isinstance(each, CodeType)]
    return {*code.co_names}.union(*inner)


def _used_by_function(function: FunctionType) -> Iterator[object]:
    names = _names(function.__code__)
    for value in [function.__globals__[name] for name in names & function.__globals__.keys()]:
        scope = vars(value) if isinstance(value, ModuleType) else {}
        yield from [value, *(scope[name] for name in names & scope.keys())]
    yield from (*(function.__defaults__ or ()), *function.__annotations__.values())
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    yield from (contract.condition for contract in getattr(function, "__postconditions__", ()))


def _used_by(value: Any) -> Iterator[object]:
    """One step. It may say too much, as a class stands for all its methods."""
    match value:
        case tuple() | list():
            yield from value
        case dict():
            yield from value.values()
        case partial():
            yield from (value.func, *value.args, *value.keywords.values())
        case MethodType():
            yield from (value.__func__, value.__self__)
        case property():
            yield value.fget
        case _ if get_origin(value):
            yield from (get_origin(value), *get_args(value))
        case FunctionType() if _is_ours(value):
            yield from _used_by_function(value)
        case type() if _is_ours(value):
            yield from (*value.__bases__, *vars(value).values())
        case _ if _is_ours(value):
            yield from (type(value), *getattr(value, "__dict__", {}).values())


def distances(checks: Mapping[str, object], modules: Collection[str]) -> dict[str, int]:
    """For each check that depends on one of the modules, the fewest steps to a definition there."""
    users: dict[int, list[object]] = defaultdict(list)
    values = list(checks.values())
    for value in values:
        for used in _used_by(value):
            if id(used) not in users:
                values.append(used)
            users[id(used)].append(value)
    definitions = [each for each in values if inspect.isfunction(each) or inspect.isclass(each)]
    reached: list[object] = [each for each in definitions if each.__module__ in modules]
    steps = dict.fromkeys(map(id, reached), 0)
    for value in reached:
        for user in users[id(value)]:
            if id(user) not in steps:
                steps[id(user)] = steps[id(value)] + 1
                reached.append(user)
    return {name: steps[id(check)] for name, check in checks.items() if id(check) in steps}
