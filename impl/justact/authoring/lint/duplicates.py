"""Rules that say what an earlier rule says."""

from collections.abc import Iterator, Sequence

from justact.authoring.lint.findings import File, Finding, Site
from justact.authoring.lint.single_rule import atom_of
from justact_spec.slick.syntax import Atom, Compare, Cond, Literal, Now, Var


def duplicates(files: Sequence[File], across_files: bool) -> Iterator[Finding]:
    seen: dict[object, Site] = {}
    for file in files:
        if not across_files:
            seen = {}
        for sentence in file.sentences:
            for head, span in zip(sentence.heads, sentence.head_spans, strict=True):
                site = Site(file, sentence, span)
                first = seen.setdefault(_signature(head, sentence.body), site)
                if first is not site:
                    kind = "rule" if sentence.body else "fact"
                    message = f"this {kind} repeats the one at {first.place}"
                    yield site.finding("duplicate", message, "Remove one of the two.")


def _signature(head: Atom, body: tuple[Literal, ...]) -> object:
    """Equal only for rules that differ in the names of variables and the order of conditions."""
    if not body:
        return head
    numbers: dict[Var, int] = {}

    def numbered(atom: Atom, new: bool = True) -> object:
        if isinstance(atom, tuple):
            return tuple([numbered(part, new) for part in atom])
        if not isinstance(atom, Var):
            return atom
        return numbers.setdefault(atom, len(numbers)) if new else numbers.get(atom, -1)

    def condition(literal: Literal, new: bool = True) -> object:
        return literal.positive, _kind(literal.cond), numbered(atom_of(literal), new)

    start = numbered(head)
    ordered = sorted(body, key=lambda literal: repr(condition(literal, new=False)))
    return start, frozenset([condition(literal) for literal in ordered])


def _kind(cond: Cond) -> object:
    """All that tells conditions with the same atoms apart."""
    if not isinstance(cond, Compare):
        return type(cond).__name__
    nows = tuple(isinstance(each, Now) for each in cond.left + cond.right)
    return cond.operator, len(cond.left), nows
