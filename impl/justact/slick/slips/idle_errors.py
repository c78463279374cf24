"""Errors that forbid nothing. Only the bare fact `error` makes a policy invalid."""

from collections.abc import Sequence

from justact_spec.slick.syntax import Atom, Holds, Policy


def idle_errors(policies: Sequence[Policy]) -> dict[Atom, tuple[str, str]]:
    """The heads `error ...` that nothing turns into `error`, each with a message and a hint."""
    rules = [rule for policy in policies for rule in policy]
    # A fact such as `error rate is low` is only wording.
    heads = [head for head, body in rules if _length(head) == 2 or (body and _length(head))]
    if not heads:
        return {}
    asked = {
        _length(_what_is_said(cond.atom))
        for _, body in rules
        for positive, cond in body
        if positive and isinstance(cond, Holds)
    }
    if not any(rule.head == "error" for rule in rules):
        asked.discard(2)
    return {head: _advice(head) for head in heads if _length(head) not in asked}


def _length(atom: Atom) -> int:
    return len(atom) if isinstance(atom, tuple) and atom[0] == "error" else 0


def _what_is_said(atom: Atom) -> Atom:
    return atom[2] if isinstance(atom, tuple) and len(atom) == 3 and atom[1] == "says" else atom


def _advice(head: Atom) -> tuple[str, str]:
    if _length(head) == 2:
        message = "`error (Reason)` forbids nothing without the rule `error if error _.`"
        return message, "Add that rule to the agreement."
    message = "this error forbids nothing, since `error if error _.` takes a reason of one term"
    return message, "Put the reason in parentheses: `error (the reason)`."
