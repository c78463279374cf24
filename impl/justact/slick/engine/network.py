"""How a program's clauses are wired to its relations. It depends on the rules alone."""

from operator import attrgetter
from typing import NamedTuple

from justact.slick.engine.cache import Cache
from justact.slick.engine.clauses import Clause, Term
from justact.slick.engine.parts import Group

CONSTANT, ANYTHING = -1, -2
"""In place of a length, for the patterns that are a single word."""


class Task(NamedTuple):
    """A clause, with the number of the relation that each of its positive conditions reads."""

    number: int
    clause: Clause
    reads: tuple[int, ...]
    negates: bool
    head_length: int | None
    """That of all its heads, if they are tuples of one length."""


class Matcher(NamedTuple):
    """The patterns with one skeleton: for their constants, the number of the relation."""

    name: str
    skeleton: Term
    relations: dict[str | tuple[str, ...], int]


class Network(NamedTuple):
    """The clauses and relations of a program, in an order that follows from its set of rules."""

    groups: list[Group]
    """Kept so that no other object can take an `id` under which the network is cached."""
    tasks: list[Task]
    readers: list[list[tuple[Task, int]]]
    """For each relation, the tasks that read it, and at which of their conditions."""
    matchers: dict[int, list[Matcher]]
    """By the length of the facts that they can match."""


NETWORKS: Cache[frozenset[int], Network] = Cache(100_000)


def network_of(groups: list[Group]) -> Network:
    key = frozenset(map(id, groups))
    return NETWORKS.get(key) or NETWORKS.put(
        key, _wire(groups), 10 + sum([group.weight for group in groups])
    )


def _wire(groups: list[Group]) -> Network:
    numbers: dict[str, int] = {}
    matchers: dict[str, Matcher] = {}
    network = Network(groups, [], [], {})
    for group in sorted(groups, key=attrgetter("body_name")):
        for clause in group.clauses:
            for name, skeleton_name, skeleton, key in clause.patterns:
                if name in numbers:
                    continue
                numbers[name] = len(numbers)
                network.readers.append([])
                if skeleton_name not in matchers:
                    matchers[skeleton_name] = Matcher(skeleton_name, skeleton, {})
                    network.matchers.setdefault(_length(skeleton), []).append(
                        matchers[skeleton_name]
                    )
                matchers[skeleton_name].relations[key] = numbers[name]
            reads = tuple([numbers[pattern.name] for pattern in clause.patterns])
            task = Task(
                len(network.tasks), clause, reads, bool(clause.shape.negated), _head_length(clause)
            )
            network.tasks.append(task)
            for position, relation in enumerate(reads):
                network.readers[relation].append((task, position))
    return network


def _head_length(clause: Clause) -> int | None:
    lengths = {len(head) if isinstance(head, tuple) else None for head in clause.shape.heads}
    return lengths.pop() if len(lengths) == 1 else None


def _length(skeleton: Term) -> int:
    if isinstance(skeleton, tuple):
        return len(skeleton)
    return CONSTANT if skeleton == "c" else ANYTHING
