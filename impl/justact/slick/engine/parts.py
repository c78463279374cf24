"""From the parts of a policy to its distinct facts and clauses. Parts and rules often recur."""

from collections.abc import Iterable, Sequence
from itertools import filterfalse
from operator import itemgetter
from typing import NamedTuple

from justact.slick.engine import work
from justact.slick.engine.cache import Cache
from justact.slick.engine.clauses import Body, Clause, clauses_of
from justact.slick.engine.sizes import survey
from justact.slick.engine.work import BoundExceeded, Meter, OutOfWork
from justact_spec.slick.syntax import Atom, Bounds, Fact, Policy, Rule

_HEAD, _BODY = itemgetter(0), itemgetter(1)


class Group(NamedTuple):
    """All the rules that have one body."""

    body_name: str
    body: Body
    heads: frozenset[Atom]
    clauses: tuple[Clause, ...]
    cost: int
    weight: int


class Part(NamedTuple):
    """One policy of a payload, prepared for evaluation."""

    rules: Policy
    """Kept so that no other object can take the `id` under which the part is cached."""
    facts: frozenset[Fact]
    exceeds_bound: bool
    groups: list[Group] | None
    """`None` if there are too many rules to even look at."""
    weight: int


class Program(NamedTuple):
    """The distinct facts and rules of all the parts."""

    facts: set[Fact]
    groups: list[Group]


GROUPS: Cache[tuple[Body, frozenset[Atom]], Group] = Cache(100_000)
PARTS: Cache[tuple[int, Bounds], Part] = Cache(100_000)


def _group(body: Body, heads: frozenset[Atom]) -> Group:
    if group := GROUPS.get((body, heads)):
        return group
    meter, clauses = Meter(work.MAX_WORK), []
    for clause in clauses_of(body, heads):
        meter.charge(work.CLAUSE + work.RULE_TOKEN * clause.tokens)
        clauses.append(clause)
    name = ascii(body)
    weight = len(name) // 16 + sum(c.tokens + c.head_size * len(c.shape.heads) for c in clauses)
    group = Group(name, body, heads, tuple(clauses), work.MAX_WORK - meter.left, weight)
    return GROUPS.put((body, heads), group, weight)


def _groups(rules: Iterable[Rule]) -> list[Group] | None:
    heads_of: dict[Body, list[Atom]] = {}
    last: Body = ()
    heads: list[Atom] = []
    for head, body in rules:
        # The heads of one sentence, and their reflections, share a body. Hashing it is slow.
        if body is not last:
            last, heads = body, heads_of.setdefault(body, [])
            if len(heads_of) * work.CLAUSE > work.MAX_WORK:
                return None
        heads.append(head)
    meter, groups = Meter(work.MAX_WORK), []
    try:
        for body, heads in heads_of.items():
            groups.append(_group(body, frozenset(heads)))
            meter.charge(groups[-1].cost)
    except OutOfWork:
        return None
    return groups


def prepare(rules: Policy, bounds: Bounds) -> Part:
    facts: frozenset[Fact] = frozenset(map(_HEAD, filterfalse(_BODY, rules)))
    if len(facts) > bounds.facts:
        return Part(rules, frozenset(), True, None, PARTS.capacity + 1)
    fitting, weight = survey(facts, bounds)
    groups = _groups(filter(_BODY, rules))
    weight += PARTS.capacity if groups is None else sum([group.weight for group in groups])
    return Part(rules, facts, not fitting, groups, weight + len(rules) + 10)


def prepare_once(rules: Policy, bounds: Bounds) -> Part:
    """`prepare`, remembered for as long as the same tuple comes back."""
    if type(rules) is not tuple:
        return prepare(tuple(rules), bounds)
    key = (id(rules), bounds)
    if (part := PARTS.get(key)) is None:
        part = prepare(rules, bounds)
        PARTS.put(key, part, part.weight)
    return part


def combine(parts: Sequence[Part], bounds: Bounds) -> Program:
    """The same program for every way of ordering, repeating and dividing the rules."""
    facts: set[Fact] = set()
    for part in parts:
        facts |= part.facts
        if part.exceeds_bound or len(facts) > bounds.facts:
            raise BoundExceeded
    groups: dict[str, Group] = {}
    shared: dict[str, set[Atom]] = {}
    for part in parts:
        if part.groups is None:
            raise OutOfWork
        for group in part.groups:
            if (first := groups.setdefault(group.body_name, group)) is not group:
                if group.body_name not in shared:
                    shared[group.body_name] = set(first.heads)
                shared[group.body_name] |= group.heads
    for name, heads in shared.items():
        groups[name] = _group(groups[name].body, frozenset(heads))
    return Program(facts, list(groups.values()))
