"""Counterexamples for people: Slick is shown as text."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

from justact.slick.printer import show_rule
from justact_proofs.rulebook import Rules
from justact_spec.ledger.entries import Mark
from justact_spec.ledger.history import Ledger
from justact_spec.slick.syntax import Rule


def show(value: object) -> str:
    if isinstance(value, Rule):
        return f"`{show_rule(value)}`"
    if isinstance(value, Rules):
        return "the implementation's"
    if isinstance(value, Mark):
        return f"Mark(seen={len(value.seen)} entries, time={value.time})"
    if isinstance(value, Ledger):
        lines = [value.rosters[0][1], *value.entries]
        return "".join(f"\n      {at}: {show(line)}" for at, line in enumerate(lines))
    if is_dataclass(value):
        parts = [f"{field.name}={show(getattr(value, field.name))}" for field in fields(value)]
        return f"{type(value).__name__}({', '.join(parts)})"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(show, value))}]"
    return repr(value)


def show_arguments(arguments: Mapping[str, object]) -> str:
    return "\n".join(f"    {name} = {show(value)}" for name, value in arguments.items())
