"""Matching one pattern against one fact, for scripts and explanations."""

from collections.abc import Mapping

from justact_spec.slick.syntax import Atom, Fact, Var, Wildcard


def match(
    pattern: Atom, fact: Fact, binding: Mapping[str, Fact] | None = None
) -> dict[str, Fact] | None:
    """A copy of the binding, extended so that the pattern becomes the fact; else `None`."""
    extended = dict(binding or {})
    return extended if _extend(pattern, fact, extended) else None


def _extend(pattern: Atom, fact: Fact, binding: dict[str, Fact]) -> bool:
    if isinstance(pattern, str):
        return pattern == fact
    if isinstance(pattern, Var):
        return binding.setdefault(pattern.name, fact) == fact
    if isinstance(pattern, Wildcard):
        return True
    if isinstance(fact, str) or len(fact) != len(pattern):
        return False
    for pattern_part, fact_part in zip(pattern, fact, strict=True):
        if not _extend(pattern_part, fact_part, binding):
            return False
    return True


def substitute(pattern: Atom, binding: Mapping[str, Fact]) -> Atom:
    """The pattern with values in place of its bound variables. Wildcards stay."""
    if isinstance(pattern, tuple):
        return tuple([substitute(part, binding) for part in pattern])
    return binding.get(pattern.name, pattern) if isinstance(pattern, Var) else pattern
