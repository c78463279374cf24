"""Turning generated source into functions. The source is made from terms, never from a policy."""

from collections.abc import Callable, Hashable
from itertools import combinations
from typing import Any

from justact.slick.engine import work
from justact.slick.engine.cache import Cache
from justact.slick.engine.work import Meter

_ANY = object()
FUNCTIONS: Cache[Hashable, tuple[Callable[..., Any], int]] = Cache(2_000_000)


def _agree(left: object, right: object) -> bool:
    if left is _ANY or right is _ANY:
        return True
    if type(left) is tuple and type(right) is tuple:
        return len(left) == len(right) and all(map(_agree, left, right))
    return left == right


def _all_agree(*values: object) -> bool:
    return all(_agree(left, right) for left, right in combinations(values, 2))


_VISIBLE = {
    "__builtins__": {function.__name__: function for function in (len, set, str, tuple, type)},
    "ANY": _ANY,
    "all_agree": _all_agree,
}


def listed(names: list[str] | tuple[str, ...]) -> str:
    """The source of a tuple, also of none or one."""
    return f"({''.join(f'{name}, ' for name in names)})"


def lookup_key(names: list[str]) -> str:
    """The source of what `operator.itemgetter` gives for these columns."""
    return names[0] if len(names) == 1 else listed(names)


class Compiler:
    """Charges one evaluation once for each function that it uses, cached or not."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._paid: dict[Hashable, Callable[..., Any]] = {}

    def function(
        self, key: Hashable, write: Callable[..., str], *arguments: object
    ) -> Callable[..., Any]:
        """The function `run` that `write(*arguments)` defines. Equal keys mean equal source."""
        if function := self._paid.get(key):
            return function
        if cached := FUNCTIONS.get(key):
            function, length = cached
            self._meter.charge(length * work.SOURCE_CHARACTER)
        else:
            source = write(*arguments)
            self._meter.charge(len(source) * work.SOURCE_CHARACTER)
            namespace: dict[str, Any] = dict(_VISIBLE)
            exec(compile(source, "<slick>", "exec"), namespace)
            function = namespace.pop("run")
            FUNCTIONS.put(key, (function, len(source)), len(source))
        self._paid[key] = function
        return function
