"""Counterexamples for people: policies in Slick, and a ledger as a history of one entry a line."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime, timedelta
from enum import Enum
from textwrap import fill, indent
from typing import Any

from justact.core import statements
from justact.slick.printer import show_atom, show_rule
from justact_proofs.rulebook import Rules
from justact_spec.ledger.entries import Change, Enactment, Junk, Mark, Statement
from justact_spec.ledger.history import Ledger
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Signed
from justact_spec.runtime.messages import Message
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Rule

_WIDTH = 88
_FACTS, _TIMES = ("fact", "effect", "access", "deed"), ("now", "later", "time", "due")


def _wrapped(text: str) -> str:
    """A line that is too long goes on further to the right."""
    return "\n".join(
        fill(line, 100, subsequent_indent=" " * (len(line) - len(line.lstrip()) + 4))
        for line in text.split("\n")
    )


def _listed(start: str, parts: list[str], end: str) -> str:
    line = f"{start}{', '.join(parts)}{end}"
    if len(line) <= _WIDTH and "\n" not in line:
        return line
    return start + "".join(f"\n{indent(part, '  ')}" for part in parts) + end


def _instant(time: int) -> str:
    seconds, rest = divmod(time, 10**9)
    return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat() + f".{rest:09}" * bool(
        rest
    )


def _roster(roster: Roster) -> str:
    def names(values: Iterable[object]) -> str:
        return ", ".join(map(str, values))

    mode = "enforce" if roster.enforcing else "observe"
    parts = [
        f"edition {roster.edition} of {roster.system!r}, {mode}",
        f"members {names(f'{name} {key!r}' for name, key in roster.members)}",
        f"{roster.threshold} of {names(roster.administrators)} decide",
        f"revoked {names(map(repr, roster.revoked))}" * bool(roster.revoked),
        f"office {roster.office}" * (roster.office is not None),
        f"bounds {names(roster.bounds)}" * (roster.bounds != DEFAULT_BOUNDS),
    ]
    return "; ".join(filter(None, parts))


class _Printer:
    """A message is `m1` where it is used, and a copy `c1`. Each is spelled out once, below."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}
        self._ledger: Ledger[Any, Any] | None = None

    def legend(self) -> str:
        lines = [f"\n      {name} = {text}" for text, name in self._names.items()]
        return "\n    where" * bool(lines) + "".join(lines)

    def _named(self, letter: str, text: str) -> str:
        count = sum(name.startswith(letter) for name in self._names.values())
        return self._names.setdefault(text, f"{letter}{count + 1}")

    def _key(self, signed: Signed[Any]) -> str:
        is_home = self._ledger is None or self._ledger.rosters[0][1].system == signed.system
        return repr(signed.key) + ("" if is_home else f" for the system {signed.system!r}")

    def _mark(self, mark: Mark[Any, Any]) -> str:
        seen = len(mark.seen)
        is_fork = self._ledger is not None and self._ledger.entries[:seen] != mark.seen
        return f"seen {seen}{' of another ledger' * is_fork} at {_instant(mark.time)}"

    def _change(self, change: Change[Any]) -> str:
        to, serial = change.proposal.change, change.proposal.serial
        what = f"roster: {_roster(to)}" if isinstance(to, Roster) else f"agree on {self.show(to)}"
        keys = [
            self._key(each) + " on another proposal" * (each.content != change.proposal)
            for each in change.approvals
        ]
        return f"{what}; serial {serial}, signed {', '.join(keys) or 'by nobody'}"

    def _enactment(self, deed: Enactment[Any, Any]) -> str:
        opening = deed.opening
        whose = f"{opening.actor}'s " * (opening.actor != deed.actor)
        carried = self.show((opening.basis, *opening.extra))
        mark = "no mark" if deed.mark is None else self._mark(deed.mark)
        return f"{deed.actor} enacts {whose}{carried}, nonce {opening.nonce}, {mark}"

    def _history(self, ledger: Ledger[Any, Any]) -> str:
        if self._ledger is None or len(ledger.entries) > len(self._ledger.entries):
            self._ledger = ledger
        lines = [" ".join(self.show(each).split()) for each in ledger.entries]
        lines.insert(0, f"founded: {_roster(ledger.rosters[0][1])}")
        return "".join(f"\n  {at}: {line}" for at, line in enumerate(lines))

    def field(self, name: str, value: Any) -> str:
        """Only its name tells a fact from another tuple, or a time from another number."""
        if name in _TIMES and isinstance(value, int) and 10**12 < abs(value) < 10**19:
            return _instant(value)
        if name in _FACTS and _is_fact(value):
            return f"`{show_atom(value)}`"
        return self.show(value)

    def show(self, value: Any) -> str:
        match value:
            case Rule():
                return f"`{show_rule(value)}`"
            case Message(author, contents):
                return self._named("m", f"{author}: `{' '.join(map(show_rule, contents))}`")
            case statements.Statement():
                return self._named("m", f"{value.author}: `{' '.join(value.text.split())}`")
            case Signed(content=Statement(message, salt, edition, draft)):
                form = f"{'draft' if draft else 'copy'} of {self.show(message)}, salt {salt}"
                return self._named("c", f"{form}, edition {edition}, signed {self._key(value)}")
            case Signed():
                return f"{self.show(value.content)}, signed {self._key(value)}"
            case Ledger():
                return self._history(value)
            case Change():
                return self._change(value)
            case Enactment():
                return self._enactment(value)
            case Mark():
                return self._mark(value)
            case Roster():
                return _roster(value)
            case Junk():
                return "junk"
            case Rules():
                return "the implementation's"
            case Enum():
                return str(value)
            case _ if is_dataclass(value) or hasattr(value, "_fields"):
                names = getattr(value, "_fields", None) or [each.name for each in fields(value)]
                parts = [f"{name}={self.field(name, getattr(value, name))}" for name in names]
                return _listed(f"{type(value).__name__}(", parts, ")")
            case tuple() | list():
                return _listed("[", [self.show(each) for each in value], "]")
        is_bare = repr(value) == object.__repr__(value)
        return f"a {type(value).__name__}" if is_bare else repr(value)


def _is_fact(value: object) -> bool:
    return isinstance(value, str) or (type(value) is tuple and all(map(_is_fact, value)))


def show(value: object) -> str:
    printer = _Printer()
    return _wrapped(printer.show(value) + printer.legend())


def show_arguments(arguments: Mapping[str, object]) -> str:
    printer = _Printer()
    lines = [f"{name} = {printer.field(name, value)}" for name, value in arguments.items()]
    return _wrapped(indent("\n".join(lines), "    ") + printer.legend())


class Arguments(dict[str, Any]):
    """Hypothesis prints what it draws, and the plain `repr` of a ledger takes exponential time."""

    def __repr__(self) -> str:
        return show_arguments(self)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))
