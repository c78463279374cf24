"""The roster: who belongs to a system, with which key, and who administers it.

Theorems: `changes_need_threshold`, `revoked_key_is_mute`.
"""

from dataclasses import dataclass

from justact_spec._contracts import ensure
from justact_spec.framework.ontology import Agent
from justact_spec.ledger.signatures import Key, SystemId
from justact_spec.slick.syntax import DEFAULT_BOUNDS, Bounds


@dataclass(frozen=True)
class Roster:
    """A change needs `threshold` of the administrators. The `office` is an author without keys.

    Unless `enforcing`, the system is in the paper's mode, `observe`.
    """

    system: SystemId
    members: tuple[tuple[Agent, Key], ...]
    administrators: tuple[Agent, ...]
    threshold: int
    revoked: tuple[Key, ...] = ()
    enforcing: bool = True
    bounds: Bounds = DEFAULT_BOUNDS
    edition: int = 1
    office: Agent | None = None


@ensure(
    lambda roster, agent, result: result == (agent in dict(roster.members)),
    "It takes a key. To be named as an administrator or as the office is not enough.",
)
def member(roster: Roster, agent: Agent) -> bool:
    """The agent is on the roster."""
    return any([name == agent for name, _ in roster.members])


@ensure(
    lambda roster, result: (
        not result or roster.office is None or roster.office not in roster.administrators
    ),
    "The office approves nothing.",
)
def well_formed(roster: Roster) -> bool:
    """Each member has a name and a live key of its own, and the threshold can be met."""
    names, keys = [name for name, _ in roster.members], [key for _, key in roster.members]
    return (
        all([names.count(name) == 1 for name in names])
        and all([keys.count(key) == 1 for key in keys])
        and all([roster.administrators.count(name) == 1 for name in roster.administrators])
        and all([member(roster, name) for name in roster.administrators])
        and 1 <= roster.threshold <= len(roster.administrators)
        and not any([key in roster.revoked for key in keys])
        and roster.edition in (1, 2)
        and (roster.office is None or (roster.edition == 2 and not member(roster, roster.office)))
    )


@ensure(
    lambda old, new, result: not result or not any([key in old.revoked for _, key in new.members]),
    "A revoked key never comes back.",
)
@ensure(
    lambda old, new, result: not result or (old.edition, new.edition) != (2, 1),
    "There is no way back from an upgrade.",
)
def may_follow(old: Roster, new: Roster) -> bool:
    """What not even the administrators can undo: the mode, a revocation, an upgrade.

    Edition 2 may raise the bounds. Lowering them would let a valid policy turn invalid.
    """
    raised = all([before <= after for before, after in zip(old.bounds, new.bounds, strict=True)])
    return (
        well_formed(new)
        and (new.system, new.enforcing) == (old.system, old.enforcing)
        and all([key in new.revoked for key in old.revoked])
        and old.edition <= new.edition
        and (raised if new.edition == 2 else new.bounds == old.bounds)
    )
