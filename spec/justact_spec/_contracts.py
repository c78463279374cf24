"""When the spec's postconditions are checked: by CrossHair, and under `ICONTRACT_SLOW=1`.

Elsewhere they are off and cost nothing. So a theorem has to catch its mutants without their help.
"""

import inspect
import sys
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar

import icontract

Function = TypeVar("Function", bound=Callable[..., object])
_is_checking = ContextVar("is_checking", default=False)


def ensure(condition: Callable[..., bool], lesson: str = "") -> Callable[[Function], Function]:
    """A postcondition, with what it says in words."""

    # icontract's own message evaluates both sides of each `or`, and so trips over our guards.
    def violation() -> Exception:
        code = condition.__code__
        return icontract.ViolationError(f"{code.co_filename}:{code.co_firstlineno}: {lesson}")

    is_analysed = "justact_spec._samples" in sys.modules

    def decorate(function: Function) -> Any:
        if not (is_analysed or icontract.SLOW):
            return function
        checked = icontract.ensure(condition, lesson, error=violation)(function)
        return checked if is_analysed else _outermost_only(checked)

    return decorate


def _outermost_only(checked: Any) -> Any:
    """Within a checked call, others are not checked: that would take five times as long.

    So contracts may cite any definition without going round in circles. A `require` on top
    replaces this wrapper, and so is always checked.
    """
    body = inspect.unwrap(checked)

    @wraps(checked)
    def call(*args: object, **kwargs: object) -> object:
        if _is_checking.get():
            return body(*args, **kwargs)
        token = _is_checking.set(True)
        try:
            return checked(*args, **kwargs)
        finally:
            _is_checking.reset(token)

    return call
