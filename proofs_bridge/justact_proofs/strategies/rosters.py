"""Rosters: founding ones, the changes that administrators make, and those that must be refused."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from justact_proofs.strategies.stock import ABROAD, BOUNDS, FOUNDERS, HOME, NEWCOMER, OFFICE
from justact_spec.framework.ontology import Agent
from justact_spec.ledger.roster import Roster
from justact_spec.ledger.signatures import Key
from justact_spec.slick.syntax import Bounds


def founding(dice: Random, edition: int | None = None, enforcing: bool | None = None) -> Roster:
    """A key is its first owner's name and a number."""
    administrators = tuple(dice.sample(FOUNDERS, dice.choice([1, 2, 2, 3, 3])))
    edition = edition or dice.choice([1, 2])
    return Roster(
        HOME,
        tuple((name, f"{name} 0") for name in FOUNDERS),
        administrators,
        dice.randint(1, len(administrators)),
        enforcing=dice.random() < 0.8 if enforcing is None else enforcing,
        bounds=BOUNDS,
        edition=edition,
        office=OFFICE if edition == 2 and dice.random() < 0.7 else None,
    )


def keyed(roster: Roster, agent: Agent, key: Key) -> Roster:
    """Adds the agent, or gives it another key."""
    return replace(roster, members=tuple((dict(roster.members) | {agent: key}).items()))


def without(roster: Roster, agent: Agent) -> Roster:
    members = tuple(pair for pair in roster.members if pair[0] != agent)
    kept = tuple(name for name in roster.administrators if name != agent) or (members[0][0],)
    threshold = min(roster.threshold, len(kept))
    return replace(roster, members=members, administrators=kept, threshold=threshold)


def revoking(roster: Roster, key: Key, fresh: int) -> Roster:
    """A member whose present key it is gets a new one."""
    for name in [name for name, own in roster.members if own == key]:
        roster = keyed(roster, name, f"{name} {fresh}")
    return replace(roster, revoked=tuple(dict.fromkeys([*roster.revoked, key])))


def _moved(dice: Random, bounds: Bounds, by: int) -> Bounds:
    field = dice.choice(["facts", *Bounds._fields])
    return bounds._replace(**{field: getattr(bounds, field) + by})


def successor(dice: Random, earlier: Sequence[Roster], fresh: int) -> Roster:
    """What administrators might well decide next. `fresh` numbers any new key."""
    roster, keys = earlier[-1], [key for old in earlier for _, key in old.members]
    names = [name for name, _ in roster.members]
    name = dice.choice(names)
    absent = dice.choice([each for each in (*FOUNDERS, NEWCOMER) if each not in names] or names)
    chosen = tuple(dice.sample(names, dice.randint(1, len(names))))
    changes: list[Callable[[], Roster]] = [
        lambda: keyed(roster, name, f"{name} {fresh}"),
        lambda: keyed(roster, absent, f"{absent} {dice.choice([0, fresh])}"),
        lambda: revoking(roster, dice.choice(keys), fresh),
        lambda: without(roster, name) if len(names) > 1 else roster,
        lambda: replace(roster, administrators=chosen, threshold=dice.randint(1, len(chosen))),
    ] * 2
    changes.append(lambda: keyed(roster, name, dice.choice(keys)))
    if roster.edition == 2:
        changes.append(lambda: replace(roster, bounds=_moved(dice, roster.bounds, 8)))
        changes.append(lambda: replace(roster, office=dice.choice([None, OFFICE, absent])))
        if len(names) > 2:
            changes.append(lambda: replace(without(roster, name), office=name))
    return dice.choice(changes)()


def spoilt(dice: Random, earlier: Sequence[Roster]) -> Roster:
    """The present roster with one flaw, mostly such that it cannot follow."""
    roster = earlier[-1]
    (name, key), (_, other_key) = dice.choice(roster.members), dice.choice(roster.members)
    first, count = roster.administrators[0], len(roster.administrators)
    flawed = [
        replace(roster, administrators=(first, first), threshold=2),
        replace(roster, administrators=(*roster.administrators, "nobody")),
        replace(roster, threshold=0),
        replace(roster, threshold=count + 1),
        replace(roster, members=(*roster.members, ("twin", other_key))),
        replace(roster, revoked=(*roster.revoked, key)),
        replace(roster, system=ABROAD),
        replace(roster, enforcing=not roster.enforcing),
        replace(roster, bounds=_moved(dice, roster.bounds, -1)),
        replace(roster, edition=dice.choice([0, 3])),
        replace(roster, office=name),
    ]
    if roster.edition == 1:
        flawed += [replace(roster, office=OFFICE), replace(roster, bounds=_moved(dice, BOUNDS, 1))]
    else:
        flawed.append(replace(roster, edition=1, office=None))
    if roster.revoked:
        flawed += [replace(roster, revoked=roster.revoked[1:])] * 3
    for office in [old.office for old in earlier if old.office is not None][:1]:
        flawed += [keyed(replace(roster, office=None), office, f"{office} 0")] * 2
    return dice.choice(flawed)
